//! Writes each target's seeds to a folder of its own, and prints the targets' names.

use std::path::PathBuf;
use std::{env, fs, io};

use hopwise_fuzz::TARGETS;

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::args_os().nth(1).expect("usage: corpus FOLDER"));
    for target in TARGETS {
        let folder = root.join(target.name);
        fs::create_dir_all(&folder)?;
        for (number, seed) in (target.seeds)().iter().enumerate() {
            fs::write(folder.join(format!("seed-{number}")), seed)?;
        }
        println!("{}", target.name);
    }
    Ok(())
}
