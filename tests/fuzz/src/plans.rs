//! Mission plans. What is accepted must be fit to follow.

use std::time::{Duration, SystemTime};

use hopwise_position::{Follower, Plan, Progress};

use crate::files::write;
use crate::{Target, texts};

const SEEDS: [&str; 5] = [
    include_str!("../../../platforms/position/tests/plans/samples/patrol.csv"),
    include_str!("../../../platforms/position/tests/plans/samples/patrol.gpx"),
    include_str!("../../../platforms/position/tests/plans/samples/survey.plan"),
    "lat;lon;speed_kn;hold\n89,9;179,9;12,5;3\n89,9;-1;;\n",
    "<gpx><rtept lat='1' lon='2'><speed>3</speed></rtept><rtept lat='1.5' lon='2'/></gpx>",
];
const WAYPOINTS_FOLLOWED: usize = 20;

pub(crate) const PLAN_FILE: Target = Target {
    name: "plan-file",
    run: |bytes| match Plan::load(&write(bytes)) {
        Ok(plan) => follow(plan),
        Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
    },
    seeds: || texts(SEEDS),
};

/// A node that is just where its schedule has it is on its plan.
fn follow(plan: Plan) {
    let mut by_clock = Follower::new(plan, SystemTime::UNIX_EPOCH);
    let mut by_fixes = by_clock.clone();
    let mut elapsed = Duration::ZERO;
    for _ in 0..WAYPOINTS_FOLLOWED {
        let Progress::On { location, renew_in, .. } = by_clock.progress(elapsed, None) else {
            panic!("off the plan with no fix");
        };
        assert!(location.latitude.abs() <= 90.0 && location.longitude.is_finite(), "{location:?}");
        let progress = by_fixes.progress(elapsed, Some(location));
        assert!(matches!(progress, Progress::On { .. }), "{progress:?} at {location:?}");
        let Some(renew_in) = renew_in else { return };
        assert!(!renew_in.is_zero());
        elapsed += renew_in;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seeds_are_plans() {
        SEEDS.iter().for_each(|seed| follow(Plan::load(&write(seed.as_bytes())).unwrap()));
    }
}
