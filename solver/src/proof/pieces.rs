//! Joins pieces into a tree.
//!
//! A *node* is the steps from one cut to the next, or to a leaf. A piece is a path, and some nodes
//! that follow each other in the tree from there. So the pieces, sorted by path, give all nodes in
//! order. Only then are the lengths of the subtrees known.

use crate::Error;
use crate::engine::varint;

const INCOMPLETE: Error = Error::Malformed("the pieces of a proof make no tree");

pub(super) struct Piece(Vec<u8>);

impl Piece {
    pub(super) fn at(path: &[u8]) -> Piece {
        let mut bytes = Vec::new();
        varint::write_bytes(&mut bytes, path);
        Piece(bytes)
    }

    pub(super) fn add_leaf(&mut self, steps: &[u8]) {
        self.add(steps, Ending::Leaf);
    }

    pub(super) fn add_cut(&mut self, steps: &[u8]) {
        self.add(steps, Ending::Cut);
    }

    fn add(&mut self, steps: &[u8], ending: Ending) {
        varint::write_bytes(&mut self.0, steps);
        self.0.push(ending as u8);
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.0
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Leaf,
    Cut,
}

pub(super) fn join(pieces: &[Vec<u8>]) -> Result<Vec<u8>, Error> {
    let mut sorted = Vec::new();
    for mut piece in pieces.iter().map(Vec::as_slice) {
        sorted.push((varint::read_bytes(&mut piece)?, piece));
    }
    sorted.sort_unstable();

    // The tree is written backwards, so that a cut comes after both of its subtrees.
    let mut backwards = Vec::new();
    let mut subtree_ends = Vec::new();
    let mut length = Vec::new();
    for (_, piece) in sorted.into_iter().rev() {
        for (steps, ending) in nodes(piece)?.into_iter().rev() {
            match ending {
                Ending::Leaf => subtree_ends.push(backwards.len()),
                // The upper subtree's end stays, as that of the whole.
                Ending::Cut => {
                    let end_of_lower = subtree_ends
                        .pop()
                        .filter(|_| !subtree_ends.is_empty())
                        .ok_or(INCOMPLETE)?;
                    length.clear();
                    varint::write(&mut length, (backwards.len() - end_of_lower) as u64);
                    backwards.extend(length.iter().rev());
                }
            }
            backwards.extend(steps.iter().rev());
        }
    }
    backwards.reverse();
    if subtree_ends.len() == 1 { Ok(backwards) } else { Err(INCOMPLETE) }
}

fn nodes(mut piece: &[u8]) -> Result<Vec<(&[u8], Ending)>, Error> {
    let mut nodes = Vec::new();
    while !piece.is_empty() {
        let steps = varint::read_bytes(&mut piece)?;
        let is_cut = *piece.split_off_first().ok_or(INCOMPLETE)? == Ending::Cut as u8;
        nodes.push((steps, if is_cut { Ending::Cut } else { Ending::Leaf }));
    }
    Ok(nodes)
}
