//! One task of the prover. It goes depth first, lower half first, and so writes the tree in order.
//!
//! It gives away its oldest open regions. They are the largest, and come last in the tree, so what
//! it writes stays one unbroken piece. A parcel has their paths. What is given away has the regions too.
//! What is only saved does not, as it is read only after a crash.

use ntown_check::claim::{Claim, Stick};
use ntown_check::region::{Line, Region};

use super::finding::{Finding, is_refuted};
use super::pieces::Piece;
use super::regions;
use super::settle::{Settled, settle};
use super::steps::follow;
use crate::Error;
use crate::engine::{Outlook, Parcel, Request, Space, Team, varint};

/// Beyond this, the oldest open regions are forgotten, and found again by their paths.
pub(super) const MOST_HELD_BYTES: u64 = 512 << 20;
/// Smaller regions never add up to that.
const LARGE_REGION_BYTES: u64 = 256 << 10;

struct Open {
    path: Vec<u8>,
    region: Held,
}

enum Held {
    Here(Region),
    /// The cut that made it has also closed it.
    Closed,
    Forgotten,
}

impl Held {
    fn of(region: Option<Region>) -> Held {
        region.map_or(Held::Closed, Held::Here)
    }

    fn bytes(&self) -> u64 {
        let Held::Here(region) = self else { return 0 };
        let lines: usize = region.axes.iter().map(Vec::capacity).sum();
        (lines * size_of::<Line>() + region.sticks.capacity() * size_of::<Stick>()) as u64
    }
}

struct Task<'a> {
    claim: &'a Claim,
    team: &'a mut dyn Team,
    /// The last comes first in the tree.
    stack: Vec<Open>,
    /// What has been written since the last save.
    piece: Option<Piece>,
}

pub(super) fn close_first(claim: &Claim, team: &mut dyn Team) -> Result<(), Error> {
    close(claim, vec![Open { path: Vec::new(), region: Held::Forgotten }], team)
}

pub(super) fn close_parcel(
    claim: &Claim,
    mut parcel: &[u8],
    team: &mut dyn Team,
) -> Result<(), Error> {
    let mut stack = Vec::new();
    while !parcel.is_empty() {
        let path = varint::read_bytes(&mut parcel)?.to_vec();
        let region = regions::unpack(varint::read_bytes(&mut parcel)?, claim);
        stack.push(Open { path, region: region.map_or(Held::Forgotten, Held::Here) });
    }
    close(claim, stack, team)
}

/// Closes regions that follow each other in the tree, last first.
fn close(claim: &Claim, stack: Vec<Open>, team: &mut dyn Team) -> Result<(), Error> {
    let mut task = Task { claim, team, stack, piece: None };

    while let Some(open) = task.stack.pop() {
        if open.region.bytes() >= LARGE_REGION_BYTES {
            task.limit_memory();
        }
        task.divide(open)?;
        if is_refuted(task.team) {
            return Ok(());
        }
        if !task.stack.is_empty() {
            task.obey()?;
        }
    }
    task.hand_on()
}

impl Task<'_> {
    fn divide(&mut self, Open { mut path, region }: Open) -> Result<(), Error> {
        let claim = self.claim;
        let region = match region {
            Held::Here(region) => Some(region),
            Held::Closed => None,
            Held::Forgotten => follow(&path, claim, self.team)?,
        };
        let piece = self.piece.get_or_insert_with(|| Piece::at(&path));
        let start = path.len();
        match region.map_or(Settled::Closed, |region| settle(region, claim, &mut path)) {
            Settled::Closed => piece.add_leaf(&path[start..]),
            Settled::Refuting(region) => {
                Finding::refutation(&region, claim)?.offer(claim.n.0 as u64, self.team)
            }
            Settled::Beaten(shape) => {
                Finding::Refutation(Space::solution(shape).bytes).offer(claim.n.0 as u64, self.team)
            }
            Settled::ToBeCut(region, cut) => {
                cut.write(&mut path);
                piece.add_cut(&path[start..]);
                for (half, region) in [(1, region.clone()), (0, region)] {
                    let path = [&path[..], &[half]].concat();
                    self.stack.push(Open {
                        path,
                        region: Held::of(cut.half(half.into(), region, claim)?),
                    });
                }
            }
        }
        self.team.tick(1)
    }

    fn limit_memory(&mut self) {
        let mut held = 0;
        for open in self.stack.iter_mut().rev().skip(2) {
            held += open.region.bytes();
            if held > MOST_HELD_BYTES {
                open.region = Held::Forgotten;
            }
        }
    }

    fn obey(&mut self) -> Result<(), Error> {
        match self.team.ask(outlook(&self.stack))? {
            Request::Go => Ok(()),
            Request::Save => self.save(),
            Request::Share(parcels) => self.share(parcels),
            Request::WrapUp => {
                self.team.give(pack(&std::mem::take(&mut self.stack), Regions::Small))
            }
        }
    }

    fn share(&mut self, parcels: usize) -> Result<(), Error> {
        let mut given = 0;
        while given < parcels && self.stack.len() > 1 {
            let oldest = self.stack.remove(0);
            if let Held::Closed = oldest.region {
                let mut piece = Piece::at(&oldest.path);
                piece.add_leaf(&[]);
                self.team.hand_on(Outlook::default(), piece.into_bytes())?;
            } else {
                self.team.give(pack(&[oldest], Regions::All))?;
                given += 1;
            }
        }
        if given > 0 { self.save() } else { Ok(()) }
    }

    fn save(&mut self) -> Result<(), Error> {
        self.hand_on()?;
        self.team.save(pack(&self.stack, Regions::None))
    }

    fn hand_on(&mut self) -> Result<(), Error> {
        self.piece
            .take()
            .map_or(Ok(()), |piece| self.team.hand_on(Outlook::default(), piece.into_bytes()))
    }
}

fn outlook(regions: &[Open]) -> Outlook {
    Outlook { bound_x3: 0, boxes: regions.len() as u64 }
}

/// Which regions travel with their paths. The others are found again by those.
#[derive(Clone, Copy)]
enum Regions {
    All,
    Small,
    None,
}

fn pack(all: &[Open], sent: Regions) -> Parcel {
    let mut bytes = Vec::new();
    for Open { path, region } in all {
        let is_sent = match sent {
            Regions::All => true,
            Regions::Small => region.bytes() <= LARGE_REGION_BYTES,
            Regions::None => false,
        };
        let packed = match region {
            Held::Here(here) if is_sent => regions::pack(here),
            _ => Vec::new(),
        };
        varint::write_bytes(&mut bytes, path);
        varint::write_bytes(&mut bytes, &packed);
    }
    Parcel { outlook: outlook(all), bytes }
}
