//! Runs one parser on many damaged files, and keeps those that upset it.

use std::{
    env, fs,
    panic::{self, AssertUnwindSafe},
    path::{Path, PathBuf},
    thread,
    time::{Duration, Instant},
};

use crossbeam_channel::bounded;
use fastrand::Rng;
use tempfile::TempDir;

use super::mutation::mutated;

/// A small file that takes longer has made the parser hang.
const PATIENCE: Duration = Duration::from_secs(60);
const MOST_FINDINGS: usize = 10;
/// Of the files that were accepted in spite of their damage, to be damaged further.
const MOST_SURVIVORS: usize = 64;

pub(super) fn fixture(name: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    root.join("tests/fixtures").join(name)
}

pub(super) struct Campaign {
    folder: TempDir,
    name: String,
    samples: Vec<Vec<u8>>,
    /// How many files are tried, unless `KINOMAT_FUZZ_SECONDS` asks for more.
    cases: u64,
    errors_name_the_file: bool,
}

impl Campaign {
    pub fn new(name: &str, samples: Vec<Vec<u8>>, cases: u64) -> Self {
        Self {
            folder: TempDir::with_prefix("kinomat-fuzz-").unwrap(),
            name: name.into(),
            samples,
            cases,
            errors_name_the_file: true,
        }
    }

    pub fn of(fixtures: &[impl AsRef<str>], cases: u64) -> Self {
        let samples = (fixtures.iter()).map(|it| fs::read(fixture(it.as_ref())).unwrap());
        let name = fixtures[0].as_ref().rsplit('/').next().unwrap();
        Self::new(name, samples.collect(), cases)
    }

    /// Puts the damaged file among copies of a folder's files.
    pub fn among(self, folder: &str) -> Self {
        copy_folder(&fixture(folder), self.folder.path());
        self
    }

    pub fn without_names(mut self) -> Self {
        self.errors_name_the_file = false;
        self
    }

    pub fn run(mut self, parse: impl Fn(&Path) -> Result<(), String> + Send + 'static) {
        let setting = |name| env::var(name).map_or(0, |it| it.parse().expect(name));
        let end = Instant::now() + Duration::from_secs(setting("KINOMAT_FUZZ_SECONDS"));
        let mut rng = Rng::with_seed(setting("KINOMAT_FUZZ_SEED"));
        let file = self.folder.path().join(&self.name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        // Whatever goes wrong, the file that did it stays.
        self.folder.disable_cleanup(true);
        let attempt = on_a_thread(file.clone(), parse);
        for sample in &self.samples {
            assert_eq!(attempt(sample), Some(Ok(())), "a sample is not sound");
        }

        let (mut survivors, mut check_report) = (Vec::new(), Vec::new());
        let (mut tried, mut accepted) = (0, 0);
        while (tried < self.cases || Instant::now() < end) && check_report.len() < MOST_FINDINGS {
            let is_survivor = rng.bool() && !survivors.is_empty();
            let parents = if is_survivor {
                &survivors
            } else {
                &self.samples
            };
            let parent = rng.choice(parents).unwrap();
            let case = mutated(parent, &mut rng);
            tried += 1;
            match attempt(&case) {
                Some(Ok(())) => {
                    accepted += 1;
                    if survivors.len() == MOST_SURVIVORS {
                        survivors.swap_remove(rng.usize(..MOST_SURVIVORS));
                    }
                    survivors.push(case);
                }
                Some(Err(message))
                    if !self.errors_name_the_file || message.contains(&self.name) => {}
                outcome => {
                    let kept = file.with_added_extension(format!("case-{tried}"));
                    fs::write(&kept, case).unwrap();
                    check_report.push((kept, outcome.map_or("a panic".into(), Result::unwrap_err)));
                }
            }
        }
        println!("{}: {tried} files, {accepted} accepted", self.name);
        assert!(check_report.is_empty(), "{check_report:#?}");
        assert!(accepted < tried, "no damage was noticed");
        self.folder.disable_cleanup(false);
    }
}

/// Writes a file and parses it, so that a hang can be told. A panic gives nothing.
fn on_a_thread(
    file: PathBuf,
    parse: impl Fn(&Path) -> Result<(), String> + Send + 'static,
) -> impl Fn(&[u8]) -> Option<Result<(), String>> {
    let ((ask, asked), (answer, answers)) = (bounded::<PathBuf>(1), bounded(1));
    let work = move || {
        for file in asked {
            drop(answer.send(panic::catch_unwind(AssertUnwindSafe(|| parse(&file))).ok()));
        }
    };
    // As much as the thread has that loads a source.
    let thread = thread::Builder::new().stack_size(16 << 20);
    thread.spawn(work).unwrap();
    move |bytes| {
        // Writing over a file makes some file systems wait for the disk.
        drop(fs::remove_file(&file));
        fs::write(&file, bytes).unwrap();
        ask.send(file.clone()).unwrap();
        (answers.recv_timeout(PATIENCE)).unwrap_or_else(|_| panic!("it hangs on {file:?}"))
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        match from.is_dir() {
            true => copy_folder(&from, &to),
            false => drop(fs::copy(from, to).unwrap()),
        }
    }
}
