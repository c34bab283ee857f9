//! Starting the program and reading what it wrote.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_critcollapse");
/// Tells a hang from a slow machine; no test measures time.
const PATIENCE: Duration = Duration::from_secs(300);
const LAUNCHERS_GRACE: Duration = Duration::from_secs(20);

/// A scratch folder in which the program runs. Arguments are given as one string and split at white space.
pub struct Sandbox {
    dir: TempDir,
    consoles: TempDir,
    jobs: AtomicUsize,
}

impl Sandbox {
    pub fn new() -> Self {
        Self { dir: TempDir::new().unwrap(), consoles: TempDir::new().unwrap(), jobs: AtomicUsize::new(0) }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The columns of a CSV file of numbers.
    pub fn columns(&self, name: &str) -> BTreeMap<String, Vec<f64>> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        let names = reader.headers().unwrap().clone();
        let rows: Vec<Vec<f64>> = reader.deserialize().map(Result::unwrap).collect();
        names.iter().enumerate().map(|(i, name)| (name.into(), rows.iter().map(|row| row[i]).collect())).collect()
    }

    /// The sorted names in a folder; none if it does not exist.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).into_iter().flatten().flatten();
        let mut names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    /// Runs the program without a launcher.
    pub fn run(&self, args: &str) -> Finished {
        self.start(program(args)).wait()
    }

    pub fn mpirun(&self, ranks: usize, args: &str) -> Finished {
        self.start(mpirun(ranks, args)).wait()
    }

    pub fn start(&self, mut command: Command) -> Job {
        let number = self.jobs.fetch_add(1, Ordering::Relaxed);
        let [stdout, stderr] = ["out", "err"].map(|stream| self.consoles.path().join(format!("{number}.{stream}")));
        command.current_dir(self.dir.path()).stdin(Stdio::null());
        command.stdout(File::create(&stdout).unwrap()).stderr(File::create(&stderr).unwrap());
        Job { child: command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}")), stdout, stderr }
    }
}

/// The program as a word of a shell's command.
pub fn quoted_program() -> String {
    shlex::try_quote(PROGRAM).unwrap().into()
}

pub fn program(args: &str) -> Command {
    let mut command = Command::new(PROGRAM);
    command.args(args.split_whitespace());
    command
}

pub fn mpirun(ranks: usize, args: &str) -> Command {
    let mut command = Command::new("mpirun");
    command.args(["-n", &ranks.to_string(), PROGRAM]).args(args.split_whitespace());
    command
}

/// A running process; it is ended if the test fails first.
pub struct Job {
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Job {
    pub fn signal(&self, signal: i32) {
        // SAFETY: a system call with no pointers, to a child that has not been waited for.
        assert_eq!(unsafe { libc::kill(self.child.id() as i32, signal) }, 0);
    }

    /// The processes that it has started.
    pub fn children(&self) -> Vec<i32> {
        let threads = fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap().flatten();
        let listed: String =
            threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok()).collect();
        listed.split_whitespace().map(|pid| pid.parse().unwrap()).collect()
    }

    /// Suspends the process, as a scheduler does, and waits until it stands still.
    pub fn suspend(&self) {
        self.signal(libc::SIGSTOP);
        poll(|| (!is_alive(self.child.id() as i32) || state_of(self.child.id() as i32) == Some('T')).then_some(()));
    }

    /// Waits for a launcher whose ranks have been struck. Open MPI's `mpirun` can deadlock on its own way out if a rank dies
    /// as it starts. So, as a scheduler would, this ends a launcher that has outlived all its ranks.
    pub fn wait_for_struck(self) -> Finished {
        let mut last_rank_seen = Instant::now();
        poll(|| {
            if self.children().into_iter().any(is_alive) {
                last_rank_seen = Instant::now();
            } else if last_rank_seen.elapsed() > LAUNCHERS_GRACE {
                self.signal(libc::SIGKILL);
            }
            (!is_alive(self.child.id() as i32)).then_some(())
        });
        self.wait()
    }

    /// Waits for something that the job, still running, is to bring about.
    pub fn wait_until(&mut self, condition: impl Fn() -> bool) {
        poll(|| {
            let has_ended = self.child.try_wait().unwrap().is_some();
            assert!(!has_ended, "the job ended too soon:\n{}", text(&self.stderr));
            condition().then_some(())
        });
    }

    pub fn wait(mut self) -> Finished {
        let status = poll(|| self.child.try_wait().unwrap());
        Finished { code: status.code(), stdout: text(&self.stdout), stderr: text(&self.stderr) }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

fn state_of(pid: i32) -> Option<char> {
    fs::read_to_string(format!("/proc/{pid}/stat")).ok()?.rsplit_once(") ")?.1.chars().next()
}

pub fn is_alive(pid: i32) -> bool {
    state_of(pid).is_some_and(|state| !matches!(state, 'Z' | 'X'))
}

pub fn poll<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "the job hangs");
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn text(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap()).into()
}

#[derive(Debug)]
pub struct Finished {
    /// `None` if a signal killed it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard output or standard error has each of the phrases.
    #[track_caller]
    pub fn says(self, phrases: &[&str]) -> Self {
        for phrase in phrases {
            let found = self.stdout.contains(phrase) || self.stderr.contains(phrase);
            assert!(found, "`{phrase}` is not in:\n{}\n{}", self.stdout, self.stderr);
        }
        self
    }

    /// Asserts the exit code, and one error message that has each of the phrases.
    #[track_caller]
    pub fn fails(self, code: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.stderr.lines().filter(|line| line.starts_with("error: ")).count(), 1, "\n{}", self.stderr);
        self.exits(code).says(phrases)
    }
}
