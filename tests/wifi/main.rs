//! The release binary on Linux's 802.11 stack, one scenario to a file. They need the radios of
//! `tests/guest`; `tests/run wifi` builds the binary and runs them there.

/// Makes a test of a scenario for each kind of link, such as `idle::a_mesh_falls_silent::IBSS`.
macro_rules! test_on {
    ([$($link:ident),+], $scenario:ident) => {
        mod $scenario {
            $(
                #[test]
                #[expect(non_snake_case, reason = "it is named after a constant")]
                fn $link() {
                    super::$scenario(hopwise_tests::hopwise::$link);
                }
            )+
        }
    };
}

mod capture;
mod departed_neighbour;
mod doctor;
mod driver_queue;
mod idle;
mod link_quality;
mod lost_relay;
mod medium;
mod mixed_links;
mod overhearing;
mod plain_capture;
mod poor_link;
mod quirks;
mod removed_radio;
mod repeats;
mod setup;
mod three_hops;
