//! The `ntown.v1` gRPC API, generated from the commented `.proto` files in this crate.
//!
//! Later releases add fields and variants. Build messages with `..Default::default()`, and give
//! each `match` a fallback arm.

/// Messages, clients and servers.
pub mod v1 {
    #![allow(missing_docs, clippy::large_enum_variant)]
    tonic::include_proto!("ntown.v1");
}

/// The encoded descriptors of the API, for reflection.
pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");
