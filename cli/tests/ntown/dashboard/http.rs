//! Just enough of a browser: one request on one connection, with any headers.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::support::{Cluster, DEADLINE, wait_for};

pub struct Page {
    pub address: String,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Page {
    pub fn of(cluster: &Cluster) -> Page {
        Page::logged(cluster, "serving the dashboard")
    }

    /// The one whose address is in this line of the log.
    pub fn logged(cluster: &Cluster, message: &str) -> Page {
        let line = cluster.wait_for_log(message);
        let address = line.split("address=").nth(1).unwrap().split_whitespace().next().unwrap();
        Page { address: address.into() }
    }

    pub fn connect(&self) -> TcpStream {
        let socket = TcpStream::connect(&self.address).unwrap();
        socket.set_read_timeout(Some(DEADLINE)).unwrap();
        socket
    }

    pub fn get(&self, path: &str) -> Answer {
        self.ask(&format!("GET {path}"), "Host: localhost", "")
    }

    pub fn ask(&self, request: &str, headers: &str, body: &str) -> Answer {
        exchange(self.connect(), request, headers, body)
    }

    /// The page, once it holds `text`.
    #[track_caller]
    pub fn showing(&self, path: &str, text: &str) -> String {
        wait_for(text, || Some(self.get(path).body).filter(|body| body.contains(text)))
    }
}

/// In HTTP/1.0, a body simply ends with its connection.
pub fn exchange(mut socket: impl Read + Write, request: &str, headers: &str, body: &str) -> Answer {
    let length = body.len();
    let text = format!("{request} HTTP/1.0\r\n{headers}\r\nContent-Length: {length}\r\n\r\n{body}");
    socket.write_all(text.as_bytes()).unwrap();
    let mut answer = String::new();
    socket.read_to_string(&mut answer).unwrap();
    let (head, body) = answer.split_once("\r\n\r\n").unwrap();
    Answer { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
}

impl Answer {
    pub fn header(&self, name: &str) -> &str {
        let value = self.head.lines().find_map(|line| line.strip_prefix(&format!("{name}: ")));
        value.unwrap_or_default()
    }
}
