//! A fixed set of timers, and which of them runs out first.

/// Simulated time, in microseconds since the start of a run.
pub type Micros = u64;

/// A timer's number fills the low bits of its key. The rest hold 50 days.
const NUMBER_BITS: u32 = 22;
const OFF: u64 = u64::MAX;

/// A tournament tree. Unlike a heap it holds no cancelled entries, and moving a timer takes no
/// branch that a processor could mispredict. Of timers that tie, the lowest number wins.
pub(crate) struct Agenda {
    /// The second half has a key for each timer. Place `i` before it has the lesser of the keys at
    /// `2i` and `2i + 1`.
    keys: Vec<u64>,
}

impl Agenda {
    pub(crate) fn new(timers: usize) -> Self {
        assert!(timers < 1 << NUMBER_BITS, "{timers} timers are too many");
        Self { keys: vec![OFF; 2 * timers.next_power_of_two()] }
    }

    /// Moves a timer, or turns it off.
    pub(crate) fn set(&mut self, timer: usize, at: Option<Micros>) {
        let at = at.and_then(|at| at.checked_mul(1 << NUMBER_BITS));
        let mut key = at.map_or(OFF, |at| at | timer as u64);
        let mut place = self.keys.len() / 2 + timer;
        if self.keys[place] == key {
            return;
        }
        while place > 0 {
            self.keys[place] = key;
            key = key.min(self.keys[place ^ 1]);
            place /= 2;
        }
    }

    /// The first timer to run out, and when. It stays first until it is moved.
    pub(crate) fn first(&self) -> Option<(Micros, usize)> {
        let key = self.keys[1];
        (key != OFF).then_some((key >> NUMBER_BITS, (key % (1 << NUMBER_BITS)) as usize))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_timer_is_the_least_of_those_that_are_on() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in [1, 2, 5, 64] {
            let (mut agenda, mut timers) = (Agenda::new(count), vec![None; count]);
            for _ in 0..1000 {
                let timer = random.usize(..count);
                timers[timer] = random.bool().then(|| random.u64(..20));
                agenda.set(timer, timers[timer]);

                let on = timers.iter().zip(0..).filter_map(|(&at, timer)| Some((at?, timer)));
                assert_eq!(agenda.first(), on.min());
            }
        }
    }
}
