//! An HTTP download with curl, checked byte for byte.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{IpAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::thread::sleep;
use std::time::Duration;

use crate::background::Background;
use crate::{Host, Process, wait_for, wait_until};

const CHUNK_BYTES: usize = 32 * 1024;
const CHUNK_INTERVAL: Duration = Duration::from_millis(10);
const IO_TIMEOUT: Duration = Duration::from_secs(60);

/// A download that goes on until it is told to finish, so that a fault made meanwhile is sure
/// to strike it in mid-stream.
pub struct Download {
    // Declared first, so that a failing test kills curl before it waits for the server.
    curl: Process,
    chunks_served: Background<usize>,
    file: PathBuf,
}

impl Download {
    /// Has curl on `client` start to fetch from `server`, at `address`.
    #[track_caller]
    pub fn start(client: &Host, server: &Host, address: IpAddr) -> Self {
        let listener = server.enter(|| TcpListener::bind((address, 0))).expect("listen");
        let url = format!("http://{}/", listener.local_addr().expect("it is bound"));
        let file = client.file("download");
        fs::write(&file, []).expect("empty the file");

        let mut command = client.command("curl");
        command.args(["--disable", "--noproxy", "*", "--no-progress-meter", "--no-buffer"]);
        let curl = Process::spawn("curl", command.arg("--output").arg(&file).arg(url));
        Self { curl, chunks_served: serve(accept(&listener)), file }
    }

    /// Waits until curl has `bytes` more than the server had sent at this call.
    #[track_caller]
    pub fn wait_for_more(&self, bytes: usize) {
        let goal = self.chunks_served.items().len() * CHUNK_BYTES + bytes;
        wait_until(&format!("{bytes} more bytes arrive"), || {
            fs::metadata(&self.file).is_ok_and(|file| file.len() >= goal as u64)
        });
    }

    /// Ends the stream, and asserts that curl succeeds and has saved exactly what was served.
    #[track_caller]
    pub fn assert_intact(mut self) {
        let served: Vec<u8> = self.chunks_served.finish().into_iter().flat_map(chunk).collect();
        assert!(self.curl.wait().success(), "curl failed");
        let saved = fs::read(&self.file).expect("read the download");
        assert_eq!(saved.len(), served.len(), "bytes saved and served");
        assert!(saved == served, "the download was corrupted");
    }
}

/// Takes one connection, and reads its request.
#[track_caller]
fn accept(listener: &TcpListener) -> TcpStream {
    listener.set_nonblocking(true).expect("make accept poll");
    let (stream, _) = wait_for("curl connects", || listener.accept().ok());
    stream.set_read_timeout(Some(IO_TIMEOUT)).expect("set a timeout");
    stream.set_write_timeout(Some(IO_TIMEOUT)).expect("set a timeout");
    // Closing a socket with unread data would reset the connection.
    let mut request = BufReader::new(&stream).lines();
    request.find(|line| line.as_ref().expect("read the request").is_empty());
    stream
}

/// Streams a response that ends when the connection closes, and gathers its chunks' numbers.
fn serve(mut stream: TcpStream) -> Background<usize> {
    stream.write_all(b"HTTP/1.0 200 OK\r\n\r\n").expect("send the header");
    let mut numbers = 0..;
    Background::repeat(move || {
        let number = numbers.next()?;
        stream.write_all(&chunk(number)).expect("send a chunk");
        sleep(CHUNK_INTERVAL);
        Some(number)
    })
}

/// Every word of the body holds its own offset, so no two stretches of it are alike.
fn chunk(number: usize) -> Vec<u8> {
    let offsets = number * CHUNK_BYTES..(number + 1) * CHUNK_BYTES;
    offsets.step_by(size_of::<usize>()).flat_map(usize::to_be_bytes).collect()
}
