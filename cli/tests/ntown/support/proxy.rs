//! A fixed address in front of a cluster's coordinator, with a network that can fail.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;

use super::{Cluster, RUNTIME, block_on};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    None,
    /// Nothing passes, and nobody is told.
    Partition,
    /// The connection that sends more bytes than this is cut, once.
    CutUploadAt(usize),
    /// Every connection but the first is cut when it carries something. A worker's first is its
    /// session.
    CutAllButFirst,
    /// The connection whose reply has this text is cut before the reply arrives, once.
    LoseReplyWith(&'static str),
}

pub struct Proxy {
    pub address: String,
    /// What has passed, both ways.
    pub bytes: Arc<AtomicU64>,
    fault: Arc<Mutex<Fault>>,
    acceptor: JoinHandle<()>,
}

impl Proxy {
    pub fn start(cluster: &Cluster, fault: Fault) -> Proxy {
        let listener = block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let fault = Arc::new(Mutex::new(fault));
        let file = cluster.path("address");
        let shared = fault.clone();
        let bytes = Arc::<AtomicU64>::default();
        let counter = bytes.clone();
        let acceptor = RUNTIME.spawn(async move {
            let mut is_first = true;
            while let Ok((client, _)) = listener.accept().await {
                let is_first = std::mem::take(&mut is_first);
                tokio::spawn(relay(
                    client,
                    is_first,
                    file.clone(),
                    shared.clone(),
                    counter.clone(),
                ));
            }
        });
        Proxy { address, bytes, fault, acceptor }
    }

    pub fn set(&self, fault: Fault) {
        *self.fault.lock().unwrap() = fault;
    }

    /// A fault that strikes once is `None` afterwards.
    pub fn fault(&self) -> Fault {
        *self.fault.lock().unwrap()
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.acceptor.abort();
    }
}

async fn relay(
    client: TcpStream,
    is_first: bool,
    address_file: PathBuf,
    fault: Arc<Mutex<Fault>>,
    counter: Arc<AtomicU64>,
) -> std::io::Result<()> {
    let server = TcpStream::connect(std::fs::read_to_string(address_file)?.trim()).await?;
    client.set_nodelay(true).and(server.set_nodelay(true))?;
    let (from_client, to_client) = client.into_split();
    let (from_server, to_server) = server.into_split();
    tokio::select! {
        ended = pump(from_client, to_server, &fault, &counter, is_first, true) => ended,
        ended = pump(from_server, to_client, &fault, &counter, is_first, false) => ended,
    }
}

async fn pump(
    mut from: OwnedReadHalf,
    mut to: OwnedWriteHalf,
    fault: &Mutex<Fault>,
    counter: &AtomicU64,
    is_first: bool,
    upward: bool,
) -> std::io::Result<()> {
    let mut buffer = vec![0; 16 << 10];
    let mut total = 0;
    loop {
        let length = from.read(&mut buffer).await.unwrap_or(0);
        let bytes = &buffer[..length];
        total += length;
        counter.fetch_add(length as u64, Relaxed);
        while *fault.lock().unwrap() == Fault::Partition {
            tokio::time::sleep(std::time::Duration::from_millis(10)).await;
        }
        let strikes = match *fault.lock().unwrap() {
            Fault::CutUploadAt(limit) => upward && total > limit,
            Fault::LoseReplyWith(text) => {
                !upward && bytes.windows(text.len()).any(|part| part == text.as_bytes())
            }
            _ => false,
        };
        if strikes {
            *fault.lock().unwrap() = Fault::None;
        }
        let is_cut = !is_first && *fault.lock().unwrap() == Fault::CutAllButFirst;
        if strikes || is_cut || length == 0 {
            return Ok(());
        }
        to.write_all(bytes).await?;
    }
}
