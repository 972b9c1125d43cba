//! Finds the points in a GPX file's XML.

use hopwise_input::{Mistake, printable, quoted};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::plan::limits::MOST_POINTS;

/// GPX needs five levels, and its extensions a few more.
const DEEPEST: usize = 32;
/// The first kind that a file has is its plan.
const KINDS: [&str; 3] = ["trkpt", "rtept", "wpt"];

/// A point as written. What it lacks is empty.
#[derive(Default)]
pub(super) struct Entry {
    pub(super) line: usize,
    pub(super) latitude: String,
    pub(super) longitude: String,
    pub(super) elevation: String,
    pub(super) time: String,
    pub(super) speed: String,
}

/// At least one.
pub(super) fn entries(text: &str) -> Result<Vec<Entry>, Mistake> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut document = Document::default();
    let (mut line, mut counted) = (1, 0);
    loop {
        let position = reader.buffer_position() as usize;
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        match reader.read_event() {
            Ok(Event::Start(tag)) => document.open(&tag, line),
            Ok(Event::End(_)) => document.close(),
            Ok(Event::Text(text)) => document.write(&text),
            Ok(Event::CData(text)) => document.write(&text),
            // Left unexpanded, it spoils a number instead of changing it.
            Ok(Event::GeneralRef(name)) => document.write(&format!("&{};", &*name)),
            Ok(Event::Eof) => return document.finish().map_err(Mistake::on(line)),
            Ok(_) => Ok(()),
            Err(error) => Err(malformed(error)),
        }
        .map_err(Mistake::on(line))?;
    }
}

#[derive(Default)]
struct Document {
    /// The open elements, in lower case and without their namespaces.
    path: Vec<String>,
    /// The open point: its kind, the length of the path to it, and what it has said so far.
    point: Option<(usize, usize, Entry)>,
    content: String,
    by_kind: [Vec<Entry>; 3],
}

impl Document {
    fn open(&mut self, tag: &BytesStart, line: usize) -> Result<(), String> {
        let name = tag.local_name().as_ref().to_ascii_lowercase();
        if self.path.is_empty() && name != "gpx" {
            return Err(format!(
                "the root is {}, not `gpx`; export the plan as GPX",
                quoted(&name)
            ));
        } else if self.path.len() == DEEPEST {
            return Err(format!("elements are nested deeper than the limit of {DEEPEST}"));
        }
        if let Some(kind) = KINDS.iter().position(|&kind| kind == name) {
            if self.point.is_some() {
                return Err("a point begins inside another; close that one first".to_owned());
            }
            let (latitude, longitude) = (attribute(tag, "lat")?, attribute(tag, "lon")?);
            let entry = Entry { line, latitude, longitude, ..Entry::default() };
            self.point = Some((kind, self.path.len(), entry));
        }
        self.path.push(name);
        self.content.clear();
        Ok(())
    }

    fn write(&mut self, text: &str) -> Result<(), String> {
        self.content.push_str(text);
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        let name = self.path.pop().unwrap_or_default();
        let Some((kind, depth, entry)) = &mut self.point else { return Ok(()) };
        let content = self.content.trim();
        match (self.path.len() - *depth, name.as_str()) {
            (0, _) if self.by_kind[*kind].len() == MOST_POINTS => {
                return Err(format!("there are more than the limit of {MOST_POINTS} points"));
            }
            (0, _) => self.by_kind[*kind].extend(self.point.take().map(|(.., entry)| entry)),
            (1, "ele") => entry.elevation = content.to_owned(),
            (1, "time") => entry.time = content.to_owned(),
            // GPX 1.0 has it in the point, and 1.1 leaves it to extensions.
            (_, "speed") => entry.speed = content.to_owned(),
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> Result<Vec<Entry>, String> {
        if let Some(name) = self.path.last() {
            return Err(format!("the file ends inside {}; is it cut short?", quoted(name)));
        }
        let entries = self.by_kind.into_iter().find(|entries| !entries.is_empty());
        entries.ok_or_else(|| "the file ends with no point; add a track or a route".to_owned())
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Result<String, String> {
    // The check for repeated attributes would be slow on a tag with millions.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        if attribute.key.as_ref().eq_ignore_ascii_case(name) {
            return Ok(attribute.value.trim().to_owned());
        }
    }
    Ok(String::new())
}

fn malformed(error: impl ToString) -> String {
    format!("the XML is broken or cut short: {}", printable(&error.to_string()))
}
