//! As much HTTP as a scrape takes: one request, one response, and the connection closes.

use httparse::{EMPTY_HEADER, Request, Status};

pub(super) const MAX_REQUEST_BYTES: usize = 8 << 10;
const MAX_HEADERS: usize = 64;

/// The response to what has been received, unless more is needed.
pub(super) fn respond(received: &[u8], page: impl FnOnce() -> Option<String>) -> Option<Vec<u8>> {
    let mut headers = [EMPTY_HEADER; MAX_HEADERS];
    let mut request = Request::new(&mut headers);
    let parsed = request.parse(received);
    let path = request.path.and_then(|target| target.split('?').next());
    let (status, body) = match (parsed, request.method, path) {
        (Ok(Status::Partial), ..) if received.len() < MAX_REQUEST_BYTES => return None,
        (Ok(Status::Partial), ..) => ("431 Request Header Fields Too Large", String::new()),
        (Err(_), ..) => ("400 Bad Request", "This port speaks plain HTTP.\n".to_owned()),
        (_, Some("GET" | "HEAD"), Some("/metrics")) => match page() {
            Some(page) => ("200 OK", page),
            None => ("503 Service Unavailable", "The node is stopping.\n".to_owned()),
        },
        (_, Some("GET" | "HEAD"), _) => ("404 Not Found", "Ask for /metrics.\n".to_owned()),
        _ => ("405 Method Not Allowed", String::new()),
    };
    let head = format!(
        "HTTP/1.1 {status}\r\nAllow: GET, HEAD\r\nConnection: close\r\n\
         Content-Type: text/plain; version=0.0.4; charset=utf-8\r\nContent-Length: {}\r\n\r\n",
        body.len()
    );
    Some(if request.method == Some("HEAD") { head } else { head + &body }.into_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn response(request: &str) -> Option<String> {
        let bytes = respond(request.as_bytes(), || Some("up 1\n".to_owned()))?;
        Some(String::from_utf8(bytes).unwrap())
    }

    #[test]
    fn each_request_gets_its_status() {
        let endless = format!("GET /{}", "a".repeat(MAX_REQUEST_BYTES));
        for (request, status) in [
            ("GET /metrics?x=1 HTTP/1.0\r\n\r\n", "200"),
            ("GET / HTTP/1.1\r\n\r\n", "404"),
            ("POST /metrics HTTP/1.1\r\n\r\n", "405"),
            ("\u{16}\u{3}\u{1}", "400"),
            (&endless, "431"),
        ] {
            assert!(response(request).unwrap().starts_with(&format!("HTTP/1.1 {status}")));
        }
        assert_eq!(response("GET /metrics HTTP/1.1\r\nHost"), None);
    }

    #[test]
    fn head_gets_the_length_without_the_page() {
        assert!(response("HEAD /metrics HTTP/1.1\r\n\r\n").unwrap().ends_with(": 5\r\n\r\n"));
    }
}
