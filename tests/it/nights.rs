//! A night cannot turn green by accident, and takes deliveries as they come.

use std::fs;

use serde_json::json;

use crate::batch::{CONFIG, project, summary, totals};
use crate::changes::export;
use crate::fixture::*;

const NIGHT: &str = "batch night.toml";

#[test]
fn a_vanished_model_is_an_error_until_that_is_accepted() {
    let folder = project();
    folder.run(NIGHT, 1);
    fs::remove_file(folder.path("models/a.ifc")).unwrap();
    for _ in 0..3 {
        assert_has(&folder.run(NIGHT, 2).out, &["models/a.ifc", "vanished", "--accept-missing"]);
    }
    assert_has(&folder.run("batch night.toml --accept-missing", 0).err, &["models/a.ifc has vanished"]);
    folder.run(NIGHT, 0);
}

#[test]
fn so_is_a_vanished_ids_whose_failures_are_known_when_it_is_back() {
    let folder = project();
    folder.write("night.toml", CONFIG.replace("r.ids", "rules/*.ids"));
    folder.write("rules/easy.ids", for_walls(&attribute("GlobalId", "")));
    folder.write("rules/hard.ids", folder.read("r.ids"));
    folder.run(NIGHT, 1);
    fs::remove_file(folder.path("rules/hard.ids")).unwrap();
    for _ in 0..3 {
        assert_has(&folder.run(NIGHT, 2).out, &["rules/hard.ids", "vanished"]);
        assert_has(&folder.read("out/junit.xml"), &["errors=\"1\"", "rules/hard.ids"]);
    }
    folder.write("rules/hard.ids", folder.read("r.ids"));
    folder.run("batch night.toml --fail-on new", 0);
    fs::remove_file(folder.path("rules/hard.ids")).unwrap();
    folder.run("batch night.toml --accept-missing", 0);
    folder.run(NIGHT, 0);
}

#[test]
fn a_run_that_stops_early_publishes_its_error_and_keeps_the_history() {
    let folder = project();
    fs::remove_file(folder.path("models/a.ifc")).unwrap();
    for (faulty, cause) in [
        (CONFIG.replace("*.ifc", "*.ifx"), "matches no file"),
        (CONFIG.replace("ids =", "idz ="), "unknown key"),
        (CONFIG.replace("'r.ids']", "'r.ids"), "line 4"),
        (format!("waivers = 'none.toml'\n{CONFIG}"), "none.toml"),
    ] {
        folder.write("night.toml", CONFIG);
        folder.run(NIGHT, 0);
        let history = folder.read("out/history.json");
        folder.write("night.toml", faulty);
        folder.run(NIGHT, 2);
        assert_eq!(summary(&folder)["status"], "error");
        ["summary.json", "junit.xml", "index.html"]
            .iter()
            .for_each(|name| assert_has(&folder.read(&format!("out/{name}")), &[cause]));
        assert_eq!(folder.read("out/history.json"), history);
    }
}

#[test]
fn a_glob_ignores_case_and_form_in_any_script() {
    let folder = project();
    folder.write("night.toml", CONFIG.replace("*.ifc", "väg_*.ifc"));
    for name in ["väg_1.ifc", "VÄG_2.IFC", "va\u{308}g_3.ifc", "vag_4.ifc"] {
        folder.write(&format!("models/{name}"), export(1, &[]));
    }
    folder.run(NIGHT, 0);
    assert_eq!(summary(&folder)["models"], 3);
}

#[test]
fn whatever_in_a_folder_might_be_rules_or_a_model_counts() {
    let folder = project();
    folder.write("all/m.ifc", export(1, &[1]));
    folder.write("all/easy.ids", for_walls(&attribute("GlobalId", "")));
    folder.write("all/junit.xml", "<!-- <ids> --><testsuites/>");
    folder.run("check all", 0);
    for comment in ["a <b> c".into(), "long ".repeat(9000)] {
        folder.write(
            "all/hard.xml",
            format!("<?xml version='1.0'?><!-- {comment} -->{}", folder.read("r.ids")),
        );
        folder.run("check all", 1);
    }
    for (name, content) in [
        ("hard.xml", &b"<!-- cut short"[..]),
        ("hard.xml", b"<ifcXML/>"),
        ("m.ifc.gz", b"\x1F\x8B.."),
        ("m.zip", b"PK\x03\x04.."),
    ] {
        folder.write(&format!("all/{name}"), content);
        assert_has(&folder.run("check all", 2).err, &[name]);
        fs::remove_file(folder.path(&format!("all/{name}"))).unwrap();
    }
}

#[test]
fn a_waiver_keeps_to_its_files() {
    let folder = project();
    let numbered = |name: &str, facet: &str| {
        ids(&specification(name, &entity("IFCWALL"), &attribute(facet, "")).replacen(
            " name=",
            " identifier=\"01\" name=",
            1,
        ))
    };
    folder.write("rules/a.ids", numbered("Names", "Name"));
    folder.write("rules/b.ids", numbered("Tags", "Tag"));
    folder.write("night.toml", format!("waivers = 'w.toml'\n{}", CONFIG.replace("r.ids", "rules/*.ids")));
    for (limits, waived) in [
        ("", 0),
        ("ids = ['a.ids']", 2),
        ("ids = 'rules/A.*'\nmodels = ['models/a.ifc']", 2),
        ("ids = ['a.ids']\nmodels = ['b.ifc']", 0),
    ] {
        folder.write(
            "w.toml",
            format!("[[waiver]]\nspecification = '01'\nglobal_ids = ['*']\nreason = 'Agreed'\n{limits}"),
        );
        let checked = folder.run("check rules models --waivers w.toml --format json", 1);
        for err in [folder.run(NIGHT, 1).err, checked.err.clone()] {
            assert_eq!(
                err.replace(std::path::MAIN_SEPARATOR, "/")
                    .contains("matches both 'Names' in rules/a.ids and 'Tags' in rules/b.ids"),
                limits.is_empty(),
                "{err}"
            );
        }
        assert_eq!(totals(&folder)[3], waived, "{limits}");
        assert_eq!(checked.json()["results"][0]["specifications"][0]["waived"], waived, "{limits}");
    }
}

#[test]
fn no_job_of_the_manual_both_saves_the_history_and_lets_known_failures_through() {
    let manual = include_str!("../../docs/batch.md");
    let recipe = manual.split("```yaml").nth(1).unwrap().split("```").next().unwrap();
    let gates: Vec<&str> = recipe.split("\n\n").filter(|job| job.contains("--fail-on new")).collect();
    assert!(!gates.is_empty() && gates.iter().all(|job| job.contains("policy: pull }")));
}

#[test]
fn warnings_reach_the_terminal_and_the_dashboard() {
    let folder = project();
    folder.run(NIGHT, 1);
    fs::remove_dir_all(folder.path("out/results")).unwrap();
    folder
        .write("models/a.ifc", export(1, &[1]).replace("ENDSEC;\nEND-", "#900=IFCGADGET();\nENDSEC;\nEND-"));
    for told in [folder.run(NIGHT, 1).err, folder.read("out/index.html")] {
        assert_has(&told, &["IFCGADGET", "an earlier result is missing"]);
    }
}

#[test]
fn deliveries_of_one_model_share_a_history() {
    let folder = project();
    fs::rename(folder.path("models/a.ifc"), folder.path("models/road_rev9.ifc")).unwrap();
    folder.run(NIGHT, 1);
    fs::remove_file(folder.path("models/road_rev9.ifc")).unwrap();
    folder.write("models/road_rev10.ifc", export(50, &[2]));
    assert_has(&folder.run(NIGHT, 2).out, &[r"add revision = '_rev\d+'"]);

    folder.write("night.toml", format!(r"{CONFIG}revision = '_rev\d+'"));
    folder.write("models/road_rev2.ifc", "not even a model");
    folder.write("models/road_rev11.ifc", export(90, &[3]));
    assert_has(&folder.run(NIGHT, 1).out, &["2 models", "models/road_rev11.ifc"]);
    assert_eq!(totals(&folder), [1, 1, 0, 0]);
    assert_eq!(
        summary(&folder)["results"][1]["supersedes"],
        json!(["models/road_rev2.ifc", "models/road_rev10.ifc"])
    );

    fs::remove_file(folder.path("models/road_rev11.ifc")).unwrap();
    assert_has(&folder.run(NIGHT, 2).out, &["models/road_rev11.ifc", "vanished"]);
    folder.write("night.toml", format!("{CONFIG}revision = '_rev('"));
    assert_has(&folder.run(NIGHT, 2).err, &["line 5", "unclosed group"]);
}

#[test]
fn every_failure_can_be_listed() {
    let folder = project();
    folder.write("night.toml", format!("max_failures = 'all'\nreports = ['bcf', 'csv', 'xlsx']\n{CONFIG}"));
    folder.write("models/a.ifc", model(&walls(&["$"; 150])));
    let json = folder.run("batch night.toml --format json", 1).json();
    assert_eq!(json["results"][0]["specifications"][0]["requirements"][0]["omitted"], 0);
}

#[test]
fn a_report_that_cannot_be_made_stops_no_model() {
    let folder = project();
    folder.write("night.toml", format!("reports = ['xlsx']\nmemory = '1 B'\n{CONFIG}"));
    let output = folder
        .command(NIGHT)
        .env("TMPDIR", folder.path("none"))
        .env("TMP", folder.path("none"))
        .output()
        .unwrap();
    let results = summary(&folder)["results"].as_array().unwrap().clone();
    assert_eq!((results.len(), output.status.code()), (2, Some(2)));
    assert!(
        results
            .iter()
            .all(|model| model["errors"][0].as_str().unwrap().contains("reports could not be made"))
    );
}

#[test]
fn a_panic_in_one_thread_of_a_read_ends_the_others() {
    let model = input("m.ifc", network(1, 8_000_000, 1).0);
    let read = || idsieve::Model::open_with(model, &[], &|_, _| panic!("in the progress callback")).is_ok();
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(read)).is_err());
}

#[cfg(unix)]
mod unix {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use super::*;

    #[test]
    fn a_link_that_leads_nowhere_is_an_error_and_a_loop_is_none() {
        let folder = project();
        fs::remove_file(folder.path("models/a.ifc")).unwrap();
        folder.write("night.toml", CONFIG.replace("*.ifc", "**/*.ifc"));
        symlink(".", folder.path("models/again")).unwrap();
        let commands = [NIGHT, "check r.ids models"];
        commands.iter().for_each(|command| _ = folder.run(command, 0));
        symlink("/no/such/share", folder.path("models/north")).unwrap();
        for command in commands {
            assert_has(&folder.run(command, 2).out, &["models/north", "link to /no/such/share", "1 passed"]);
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_name_in_latin_1_is_checked() {
        let folder = project();
        fs::rename(folder.path("models/a.ifc"), folder.path("models").join(OsStr::from_bytes(b"v\xE4g.ifc")))
            .unwrap();
        for command in [NIGHT, "check r.ids models"] {
            assert_has(&folder.run(command, 1).out, &["models/väg.ifc"]);
        }
    }

    #[test]
    fn an_unreadable_folder_is_an_error_unless_it_is_lost_and_found() {
        let folder = project();
        folder.write("night.toml", CONFIG.replace("*.ifc", "**/*.ifc"));
        let set_mode = |name: &str, mode| {
            fs::set_permissions(folder.path(name), fs::Permissions::from_mode(mode)).unwrap()
        };
        // Root may read anything, so the command then runs as nobody, who needs a way to it. A child makes the copy,
        // since a file that this process holds open for writing cannot be run.
        assert!(
            Command::new("cp")
                .arg(env!("CARGO_BIN_EXE_idsieve"))
                .arg(folder.path("idsieve"))
                .status()
                .unwrap()
                .success()
        );
        set_mode("", 0o777);
        for (name, status) in [("models/lost+found", 1), ("models/private", 2)] {
            fs::create_dir(folder.path(name)).unwrap();
            set_mode(name, 0);
            for arguments in [NIGHT, "check r.ids models"] {
                let mut command = Command::new(folder.path("idsieve"));
                if fs::metadata(folder.path("")).unwrap().uid() == 0 {
                    command.uid(65534);
                }
                let output =
                    command.args(arguments.split(' ')).current_dir(folder.path("")).output().unwrap();
                assert_eq!(output.status.code(), Some(status), "{output:?}");
                assert_has(&String::from_utf8_lossy(&output.stdout), &["1 failed", "1 passed"]);
            }
        }
    }

    #[test]
    fn a_file_that_is_replaced_keeps_its_mode() {
        let folder = project();
        fs::set_permissions(folder.path("r.ids"), fs::Permissions::from_mode(0o640)).unwrap();
        folder.run("fix r.ids --in-place", 0);
        assert_eq!(fs::metadata(folder.path("r.ids")).unwrap().mode() & 0o777, 0o640);
    }
}
