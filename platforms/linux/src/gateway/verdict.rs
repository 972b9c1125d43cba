//! Whether an uplink is alive. One lost ping must not move a whole mesh's traffic, nor one stray
//! answer bring it back.

const ROUNDS_TO_DIE: u8 = 3;
const ROUNDS_TO_REVIVE: u8 = 5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Verdict {
    is_alive: Option<bool>,
    /// Rounds in a row that spoke against it.
    doubts: u8,
}

impl Verdict {
    pub(super) const UNKNOWN: Self = Self { is_alive: None, doubts: 0 };
    pub(super) const ALIVE: Self = Self { is_alive: Some(true), doubts: 0 };

    pub(super) fn state(self) -> Option<bool> {
        self.is_alive
    }

    pub(super) fn is_alive(self) -> bool {
        self.is_alive == Some(true)
    }

    pub(super) fn count(&mut self, is_answered: bool) {
        let needed = match (self.is_alive, is_answered) {
            (Some(true), true) | (Some(false), false) | (None, true) => 0,
            (Some(false), true) => ROUNDS_TO_REVIVE,
            (_, false) => ROUNDS_TO_DIE,
        };
        self.doubts += 1;
        if self.doubts >= needed {
            *self = Self { is_alive: Some(is_answered), doubts: 0 };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict after each round, where `+` is an answer and `-` is silence.
    fn verdicts(rounds: &str) -> String {
        let mut verdict = Verdict::UNKNOWN;
        let judge = |round| {
            verdict.count(round == '+');
            verdict.state().map_or('?', |is_alive| if is_alive { '+' } else { '-' })
        };
        rounds.chars().map(judge).collect()
    }

    #[test]
    fn the_first_answer_is_enough_at_the_start() {
        assert_eq!(verdicts("--+"), "??+");
        assert_eq!(verdicts("---+"), "??--");
    }

    #[test]
    fn it_takes_a_run_of_rounds_to_change_a_verdict() {
        assert_eq!(verdicts("+--+---++++-+++++"), "++++++----------+");
    }
}
