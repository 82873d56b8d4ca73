//! Compiles the `.proto` files with protox, so that nobody needs `protoc`.

use std::path::PathBuf;

use prost::Message;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=ntown");
    let files = protox::compile(
        ["coordinator", "proofs", "sites", "work"].map(|name| format!("ntown/v1/{name}.proto")),
        ["."],
    )?;
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(out.join("descriptors.bin"), files.encode_to_vec())?;
    tonic_prost_build::configure().bytes(".").compile_fds(files)?;
    Ok(())
}
