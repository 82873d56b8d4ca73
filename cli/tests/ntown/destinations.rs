//! What `--output` reaches, and where a result goes if that fails.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::process::Command;

use crate::support::{Cluster, Outcome, run};

const SOLVE: &str = "solve 3 --format bfile";
const RESULT: &str = "3 4\n";
/// It would outlast the test.
const ENDLESS: &str = "solve 40000 --method dp";

/// Runs a script in the folder, with `ntown` and `solve FILE` as commands.
fn shell(folder: &Cluster, script: &str) -> Outcome {
    shell_through(Command::new("sh"), folder, script)
}

/// The same, with mounts that only the script sees.
fn shell_with_own_mounts(folder: &Cluster, script: &str) -> Outcome {
    let mut unshare = Command::new("unshare");
    unshare.args(["--mount", "sh"]);
    shell_through(unshare, folder, script)
}

fn shell_through(mut sh: Command, folder: &Cluster, script: &str) -> Outcome {
    let script = format!(
        "ntown() {{ \"$NTOWN\" \"$@\"; }}; solve() {{ ntown {SOLVE} -o \"$1\"; }}; {script}"
    );
    sh.args(["-ec", &script]).env("NTOWN", env!("CARGO_BIN_EXE_ntown"));
    run(sh.current_dir(folder.path("")), b"")
}

fn read(folder: &Cluster, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

fn names_in(folder: &Cluster) -> Vec<String> {
    let entries = fs::read_dir(folder.path("")).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The content of the file that the error names.
fn rescued(outcome: &Outcome) -> String {
    assert_eq!(outcome.code, Some(1), "{outcome:?}");
    let (_, path) = outcome.stderr.split_once("The output is in ").expect(&outcome.stderr);
    fs::read_to_string(path.trim_end()).unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn a_link_to_a_descriptor_adds_to_what_is_there() {
    let folder = Cluster::stopped("");
    for number in [0, 1, 3, 9] {
        shell(&folder, &format!("ln -s /proc/self/fd/{number} fd{number}")).success();
    }
    for script in [
        "echo first > log; { solve fd1; echo later; } >> log",
        "{ echo first; solve fd1; echo later; } > log",
        "{ echo first; solve fd1; echo later; } | cat > log",
        "echo first > log; { solve fd3; echo later >&3; } 3>> log",
    ] {
        shell(&folder, script).success();
        assert_eq!(read(&folder, "log"), format!("first\n{RESULT}later\n"), "{script}");
    }
    for script in ["solve fd0 < log", "solve fd3 3>&-", "solve fd9 9>&-"] {
        shell(&folder, script).fails(1, "Bad file descriptor");
    }
    assert_eq!(names_in(&folder), ["fd0", "fd1", "fd3", "fd9", "log"]);
}

#[test]
fn links_pipes_and_long_names_are_reached() {
    let folder = Cluster::stopped("");
    let long = "n".repeat(255);
    shell(&folder, "mkdir sub; ln -s second sub/first; ln -s ../end sub/second; solve sub/first")
        .success();
    shell(&folder, "echo a longer text > hard; ln hard twin; solve hard").success();
    shell(&folder, "echo > short; ln short short-twin; solve short").success();
    shell(&folder, "mkfifo pipe; cat pipe > piped & solve pipe; wait").success();
    shell(&folder, &format!("solve {long}")).success();
    for name in ["end", "twin", "short-twin", "piped", &long] {
        assert_eq!(read(&folder, name), RESULT, "{name}");
    }
    assert!(folder.path("sub/first").is_symlink() && folder.path("sub/second").is_symlink());
}

#[test]
fn a_file_is_replaced_in_one_step_and_keeps_its_mode() {
    let folder = Cluster::stopped("");
    shell(&folder, "echo old > out; chmod 604 out").success();
    let reader = File::open(folder.path("out")).unwrap();
    shell(&folder, "umask 027; solve out; solve new").success();
    assert_eq!(read(&folder, "out"), RESULT);
    assert_eq!(std::io::read_to_string(reader).unwrap(), "old\n");
    let mode = |name| fs::metadata(folder.path(name)).unwrap().mode() & 0o777;
    assert_eq!([mode("out"), mode("new")], [0o604, 0o640]);
    assert_eq!(names_in(&folder), ["new", "out"]);
}

#[test]
fn a_name_that_cannot_be_written_is_refused_before_the_solve() {
    let folder = Cluster::stopped("");
    shell(&folder, "mkdir sub; echo 0,0 > file; ln file twin; ln -s loop loop; ln -s no/x astray")
        .success();
    for name in ["results/", "results/.", "sub", "file/", "loop", "astray", &"n".repeat(256)] {
        folder.ntown(&format!("{ENDLESS} -o {name}")).fails(1, &format!("cannot write {name}"));
    }
    folder.ntown("check file -o twin").fails(1, "this command's input");
    assert_eq!(names_in(&folder), ["astray", "file", "loop", "sub", "twin"]);
}

#[test]
fn a_result_whose_folder_has_gone_is_kept_and_the_error_says_where() {
    let cluster = Cluster::start("");
    fs::create_dir(cluster.path("results")).unwrap();
    let client = cluster.spawn("submit 3 --wait --format bfile -o results/out.txt");
    client.wait_for_log("submitted run");
    fs::remove_dir(cluster.path("results")).unwrap();
    let _worker = cluster.worker("");
    assert_eq!(rescued(&client.finish()), RESULT);
}

#[test]
#[cfg(target_os = "linux")]
fn a_kill_while_writing_leaves_the_old_file_and_no_draft() {
    let folder = Cluster::stopped("");
    fs::write(folder.path("out.csv"), "old").unwrap();
    let process = folder.spawn("draw 1e8 -o out.csv");
    let place = folder.path("").canonicalize().unwrap();
    crate::support::wait_until("a draft with content", || {
        let open = fs::read_dir(format!("/proc/{}/fd", process.id())).unwrap().flatten();
        open.map(|entry| entry.path()).any(|link| {
            fs::read_link(&link).is_ok_and(|file| file.starts_with(&place))
                && fs::metadata(&link).is_ok_and(|file| file.len() > 1000)
        })
    });
    drop(process);
    assert_eq!(names_in(&folder), ["out.csv"]);
    assert_eq!(read(&folder, "out.csv"), "old");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "acts as other users, which needs root"]
fn a_file_keeps_its_owner_and_attributes_whoever_writes_it() {
    use std::fs::Permissions;
    use std::os::unix::fs::{PermissionsExt, chown};

    use rustix::fs::{XattrFlags, getxattr, setxattr};

    const OWNER: u32 = 4321;
    let folder = Cluster::stopped("");
    fs::set_permissions(folder.path(""), Permissions::from_mode(0o755)).unwrap();
    shell(&folder, "mkdir -m 1777 sticky; mkdir -m 777 open; mkdir -m 755 closed; cp \"$NTOWN\" .")
        .success();
    let stranger = "setpriv --reuid 1234 --regid 1234 --clear-groups";
    // Linux may forbid `>` in a sticky folder unless the file is its owner's.
    chown(folder.path("sticky"), Some(OWNER), None).unwrap();
    for (writer, name) in [
        ("", "out"),
        (stranger, "sticky/out"),
        (stranger, "open/out"),
        (stranger, "closed/out"),
        (&format!("TMPDIR=closed {stranger}"), "closed/out"),
    ] {
        let path = folder.path(name);
        fs::write(&path, "older and longer").unwrap();
        fs::set_permissions(&path, Permissions::from_mode(0o666)).unwrap();
        chown(&path, Some(OWNER), Some(OWNER)).unwrap();
        setxattr(&path, "user.note", b"kept", XattrFlags::empty()).unwrap();
        shell(&folder, &format!("{writer} ./ntown {SOLVE} -o {name}")).success();
        assert_eq!(read(&folder, name), RESULT, "{name}");
        let file = fs::metadata(&path).unwrap();
        assert_eq!([file.uid(), file.gid()], [OWNER; 2], "{name}");
        assert_eq!(getxattr(&path, "user.note", &mut [0; 9]), Ok(4), "{name}");
    }
    assert_eq!(shell(&folder, "ls -A sticky; ls -A open").success(), "out\nout\n");
    shell(&folder, &format!("{stranger} ./ntown {ENDLESS} -o closed/new")).fails(1, "denied");
}

#[test]
#[ignore = "mounts in a namespace, which needs root"]
fn a_bind_mounted_file_is_written() {
    let folder = Cluster::stopped("");
    let script = "echo old > real; touch mounted; mount --bind real mounted; solve mounted";
    shell_with_own_mounts(&folder, script).success();
    assert_eq!(read(&folder, "real"), RESULT);
    assert_eq!(names_in(&folder), ["mounted", "real"]);
}

#[test]
#[ignore = "mounts in a namespace, which needs root"]
fn a_full_disk_spoils_neither_the_result_nor_the_old_file() {
    let folder = Cluster::stopped("");
    let draw = "draw 9000 --format points";
    let expected = folder.ntown(draw).success();
    let on_small_disk = |script: &str| {
        let script = format!(
            "mkdir -p small; mount -t tmpfs -o size=16k tmpfs small; echo old > small/out
             trap \"cat '$PWD/small/out' > '$PWD/after'\" EXIT; {script}"
        );
        shell_with_own_mounts(&folder, &script)
    };
    for script in [
        format!("ntown {draw} -o small/out"),
        format!("touch bound; mount --bind small/out bound; ntown {draw} -o bound"),
        format!("export TMPDIR=$PWD; cd small; ntown {draw} -o out"),
    ] {
        assert!(rescued(&on_small_disk(&script)) == expected, "{script}");
        assert_eq!(read(&folder, "after"), "old\n", "{script}");
    }

    let nowhere = on_small_disk(&format!("cd small; export TMPDIR=$PWD; ntown {draw} -o out"));
    assert!(nowhere.stderr.contains("The output is on standard output"), "{}", nowhere.stderr);
    assert!(nowhere.code == Some(1) && nowhere.stdout == expected);

    let cut = on_small_disk(&format!("ln -s /proc/self/fd/1 fd1; ntown {draw} -o fd1 > small/out"));
    let (_, rest) = cut.stderr.split_once(" bytes is in ").expect(&cut.stderr);
    assert!(read(&folder, "after") + &read(&folder, rest.trim_end()) == expected);
}
