use std::hash::{BuildHasher, RandomState};

use hopwise_sim::Path;
use hopwise_stack::Node;

use super::*;

fn eventful_run(setup: Setup, mut between: impl FnMut(&mut Mesh)) -> Mesh {
    let mut mesh = setup.diamond();
    mesh.connect(B, D, Path { jitter: ms(3), ..Path::lossy(0.3) });
    for round in 0..60 {
        mesh.send(A, D, 3);
        mesh.send(D, B, 1);
        mesh.run_for(ms(12));
        between(&mut mesh);
        if round == 20 {
            mesh.cut(C, D);
        }
    }
    mesh.run_until_idle();
    mesh
}

#[test]
fn a_node_that_is_saved_and_restored_sends_the_same_bytes() {
    let hasher = RandomState::new();
    for setup in all_setups() {
        let plain = eventful_run(setup.clone(), |mesh| {
            mesh.ids().for_each(|id| mesh.with_node(id, |_, _| ()));
        });
        let restored = eventful_run(setup, |mesh| {
            for id in mesh.ids() {
                let copy: Node =
                    postcard::from_bytes(&postcard::to_allocvec(mesh.node(id)).unwrap()).unwrap();
                assert_eq!(hasher.hash_one(&copy), hasher.hash_one(mesh.node(id)));
                mesh.with_node(id, |node, _| *node = copy.clone());
            }
        });
        assert!(plain.frames().len() > 200);
        assert_eq!(plain.frames(), restored.frames());
    }
}
