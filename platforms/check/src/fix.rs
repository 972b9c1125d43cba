//! What a node is told of where it is. That has no bearing on who hears whom.

use std::fmt;
use std::time::Duration;

use fastrand::Rng;
use hopwise_stack::{Course, Instant, Node, Point};

use crate::span::{parse_span, span_text};

/// How far every node believes that its frames carry.
pub(crate) const RANGE_M: u16 = 250;
/// Longer than any run.
const FOR_GOOD: Duration = Duration::from_secs(86_400);

/// A course along one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fix {
    pub(crate) metres: i16,
    pub(crate) metres_a_second: i16,
    /// After this long it heads back, and stops where it began.
    pub(crate) turn: Option<Duration>,
    pub(crate) term: Term,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    #[default]
    Lasting,
    StaleAfter(Duration),
    /// It is given again before each input, so the predicted end never comes nearer.
    Stuck,
}

impl Fix {
    pub(crate) fn give(self, node: &mut Node, now: Instant) {
        let good_for = if let Term::StaleAfter(span) = self.term { span } else { FOR_GOOD };
        node.handle_position(now, self.course(), good_for);
    }

    fn course(self) -> Course {
        let speed = f64::from(self.metres_a_second);
        let after = |span: Duration| {
            Point::from_metres([f64::from(self.metres) + speed * span.as_secs_f64(), 0.0, 0.0])
        };
        let start = after(Duration::ZERO);
        match self.turn {
            Some(turn) => Course::planned(start, [(turn, after(turn)), (turn * 2, start)]),
            None => Course::steady(start, [speed, 0.0, 0.0]),
        }
    }

    /// Half stay at 0 m. The others leave its range at about a time that the protocols act on.
    pub(crate) fn draw(random: &mut Rng) -> Self {
        const LIVES_MS: [i32; 14] = [
            -5000, 900, 1000, 1100, 2500, 4900, 5600, 7000, 9000, 14_900, 15_000, 16_000, 25_000,
            45_000,
        ];
        let span = |random: &mut Rng| Duration::from_secs([1, 3, 8, 20][random.usize(..4)]);
        let term = match random.u8(..6) {
            0 => Term::StaleAfter(span(random)),
            1 | 2 => Term::Stuck,
            _ => Term::Lasting,
        };
        if random.bool() {
            return Self { term, ..Self::default() };
        }
        let inside_m = (LIVES_MS[random.usize(..LIVES_MS.len())] / 100) as i16;
        let direction = if random.u8(..4) == 0 { -1 } else { 1 };
        Self {
            metres: (RANGE_M.cast_signed() - inside_m) * direction,
            metres_a_second: 10 * direction,
            turn: (random.u8(..4) == 0).then(|| span(random)),
            term,
        }
    }

    /// The same, with one thing fewer to read.
    pub(crate) fn plainer(self) -> impl Iterator<Item = Self> {
        let lasting = Self { term: Term::Lasting, ..self };
        [Self::default(), lasting, Self { turn: None, ..self }]
            .into_iter()
            .filter(move |&plainer| plainer != self)
    }

    /// Reads what [`fmt::Display`] writes.
    pub(crate) fn parse(place: &str, mut words: &[&str]) -> Result<Self, String> {
        let number = |word: &str, unit| word.strip_suffix(unit)?.parse().ok();
        let metres = number(place, "m").ok_or(format!("`{place}` is not a place such as 100m"))?;
        let mut fix = Self { metres, ..Self::default() };
        loop {
            words = match words {
                [] => return Ok(fix),
                ["turn", span, rest @ ..] => {
                    fix.turn = Some(parse_span(span)?);
                    rest
                }
                ["for", span, rest @ ..] => {
                    fix.term = Term::StaleAfter(parse_span(span)?);
                    rest
                }
                ["stuck", rest @ ..] => {
                    fix.term = Term::Stuck;
                    rest
                }
                [word, rest @ ..] => {
                    fix.metres_a_second = number(word, "m/s").ok_or(format!(
                        "`{word}` is not a speed such as 10m/s, `turn 5s`, `for 5s` or `stuck`"
                    ))?;
                    rest
                }
            };
        }
    }
}

impl fmt::Display for Fix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}m", self.metres)?;
        if self.metres_a_second != 0 {
            write!(f, " {}m/s", self.metres_a_second)?;
        }
        if let Some(turn) = self.turn {
            write!(f, " turn {}", span_text(turn))?;
        }
        match self.term {
            Term::Lasting => Ok(()),
            Term::StaleAfter(span) => write!(f, " for {}", span_text(span)),
            Term::Stuck => write!(f, " stuck"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drawn_fix_reads_back() {
        let mut random = Rng::with_seed(0);
        for fix in (0..500).map(|_| Fix::draw(&mut random)) {
            let text = fix.to_string();
            let words: Vec<_> = text.split(' ').collect();
            assert_eq!(Fix::parse(words[0], &words[1..]), Ok(fix));
        }
    }
}
