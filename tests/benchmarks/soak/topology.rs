//! Which hosts are in range of each other.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use fastrand::Rng;
use hopwise_tests::HostId;

/// Two hosts in range of each other.
pub(super) type Link = (HostId, HostId);

/// Few enough that paths are long, and that some faults split the mesh.
const LINKS_PER_HOST: usize = 3;

/// Scatters hosts over a square and links the nearest pairs, and then the nearest pairs that join
/// what would otherwise be apart.
pub(super) fn draw(hosts: u8, random: &mut Rng) -> Vec<Link> {
    let places: BTreeMap<_, _> =
        (1..=hosts).map(|number| (HostId(number), (random.f64(), random.f64()))).collect();
    let length = |(one, other): &Link| {
        (places[one].0 - places[other].0).hypot(places[one].1 - places[other].1)
    };
    let mut pairs: Vec<_> = (1..=hosts)
        .flat_map(|other| (1..other).map(move |one| (HostId(one), HostId(other))))
        .collect();
    pairs.sort_by(|one, other| length(one).total_cmp(&length(other)));

    let mut links = Vec::new();
    for (one, other) in pairs {
        if links.len() < LINKS_PER_HOST * places.len()
            || !hops_from(one, &links).contains_key(&other)
        {
            links.push((one, other));
        }
    }
    links
}

/// The length of the shortest path to each host that `origin` can reach.
pub(super) fn hops_from(origin: HostId, links: &[Link]) -> BTreeMap<HostId, usize> {
    let mut reached = BTreeMap::from([(origin, 0)]);
    for hops in 0.. {
        let before = reached.len();
        for (near, far) in links.iter().flat_map(|&(one, other)| [(one, other), (other, one)]) {
            if reached.get(&near) == Some(&hops)
                && let Entry::Vacant(place) = reached.entry(far)
            {
                place.insert(hops + 1);
            }
        }
        if reached.len() == before {
            break;
        }
    }
    reached
}

/// The most hops between any two hosts.
pub(super) fn diameter(links: &[Link]) -> usize {
    let hosts = links.iter().flat_map(|&(one, other)| [one, other]);
    hosts.flat_map(|host| hops_from(host, links).into_values()).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drawn_mesh_is_connected_and_many_hops_wide() {
        for seed in 0..5 {
            let links = draw(50, &mut Rng::with_seed(seed));
            assert_eq!(hops_from(HostId(1), &links).len(), 50);
            assert!(diameter(&links) >= 6, "seed {seed}");
        }
    }
}
