//! One connection to gpsd.

use std::io::{self, ErrorKind, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use hopwise_position::{Decoder, GPSD_WATCH};
use socket2::{SockRef, TcpKeepalive};

use super::reader::{End, News, Worker};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// A gpsd on another machine can vanish without a word, and we never write to it again.
const KEEPALIVE: TcpKeepalive = TcpKeepalive::new()
    .with_time(Duration::from_secs(10))
    .with_interval(Duration::from_secs(2))
    .with_retries(5);

pub(super) fn follow(worker: &Worker, address: &str) -> Result<(), End> {
    let mut stream = connect(address).map_err(|cause| {
        End::Failed(format!("cannot reach gpsd at {address}: {cause}; see that it runs there"))
    })?;
    worker.tell(News::Opened)?;
    let mut decoder = Decoder::gpsd();
    let outcome = worker.read_to_end(&mut stream, |bytes| {
        decoder.read(bytes).try_for_each(|(_, reading)| worker.pass_on(reading))
    })?;
    let cause = outcome.map_or_else(|cause| cause.to_string(), |()| "it has hung up".to_owned());
    Err(End::Failed(format!("lost gpsd at {address}: {cause}")))
}

fn connect(address: &str) -> io::Result<TcpStream> {
    let mut outcome = Err(ErrorKind::NotFound.into());
    for candidate in address.to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&candidate, CONNECT_TIMEOUT));
    }
    let mut stream = outcome?;
    SockRef::from(&stream).set_tcp_keepalive(&KEEPALIVE)?;
    stream.write_all(GPSD_WATCH.as_bytes())?;
    stream.set_nonblocking(true)?;
    Ok(stream)
}
