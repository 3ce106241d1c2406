//! Reads spoilt copies of files for some seconds: `cargo bench --bench mutate -- SECONDS FILE…`.
//!
//! Run it under `ulimit -v`. After a crash, the folder that it prints still has the file to blame.

#[path = "../tests/product/mutation.rs"]
mod mutation;

use std::path::PathBuf;
use std::time::{Duration, Instant};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let length = Duration::from_secs(arguments.next().ok_or("give the seconds")?.parse()?);
    let paths: Vec<PathBuf> = arguments.map(Into::into).collect();
    let files = paths.iter().map(std::fs::read).collect::<Result<Vec<_>, _>>()?;
    let folder = tempfile::tempdir()?.keep();
    println!("{}", folder.display());
    let (start, mut slowest, mut count) = (Instant::now(), Duration::ZERO, 0);
    for (path, file) in paths.iter().zip(&files).cycle().take_while(|_| start.elapsed() < length) {
        let copy = folder.join(path.file_name().ok_or("give files")?);
        std::fs::write(&copy, mutation::mutated(file, count))?;
        let began = Instant::now();
        assert!(mutation::is_read_or_refused(&copy), "{}", copy.display());
        (slowest, count) = (slowest.max(began.elapsed()), count + 1);
    }
    println!("{count} files, the slowest in {slowest:.2?}");
    Ok(std::fs::remove_dir_all(folder)?)
}
