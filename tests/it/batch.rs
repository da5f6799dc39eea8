//! The nightly run.

use std::fs::{self, File};
use std::time::Instant;

use serde_json::{Value, json};

use crate::changes::{export, waiver};
use crate::fixture::*;

pub const CONFIG: &str = "output = 'out'\n[[check]]\nmodels = ['models/*.ifc']\nids = ['r.ids']\n";

/// Two models: in a.ifc walls 1 and 2 fail, and b.ifc passes.
pub fn project() -> Folder {
    let folder = Folder::new();
    folder.write("night.toml", CONFIG);
    folder.write("r.ids", for_walls(&attribute("Name", "")));
    folder.write("models/a.ifc", export(1, &[1, 2]));
    folder.write("models/b.ifc", export(1, &[]));
    folder
}

/// Runs a night, and gives the work that was done for each model.
#[track_caller]
fn night(folder: &Folder, status: i32) -> Vec<String> {
    let log = folder.run("batch night.toml", status).err;
    let mut lines: Vec<&str> = log.lines().filter(|line| line.starts_with("models/")).collect();
    lines.sort_unstable();
    lines.iter().map(|line| line.split_once(", ").unwrap().1.into()).collect()
}

pub fn summary(folder: &Folder) -> Value {
    serde_json::from_str(&folder.read("out/summary.json")).unwrap()
}

/// New, fixed, still open and waived.
pub fn totals(folder: &Folder) -> [u64; 4] {
    let summary = summary(folder);
    ["/changes/new", "/changes/fixed", "/changes/open", "/waived"]
        .map(|path| summary.pointer(path).unwrap().as_u64().unwrap())
}

#[test]
fn three_nights_with_renumbered_ids() {
    let folder = project();
    folder.write("night.toml", format!("waivers = 'w.toml'\n{CONFIG}"));
    folder.write("w.toml", waiver(6, ""));
    for (first_id, faulty, expected, gate) in [
        (1, &[1, 2, 6][..], [2, 0, 0, 1], 1),
        (100, &[2, 3, 6], [1, 1, 1, 1], 1),
        (200, &[3, 6], [0, 1, 1, 1], 0),
    ] {
        folder.write("models/a.ifc", export(first_id, faulty));
        folder.run("batch night.toml --fail-on new", gate);
        assert_eq!(totals(&folder), expected);
    }
    assert_eq!(summary(&folder)["results"][0]["changed"][0]["fixed_objects"], json!([global_id(2)]));
}

#[test]
fn what_could_not_be_checked_is_not_fixed() {
    let folder = project();
    night(&folder, 1);
    folder.write("models/a.ifc", "ISO-10303-21;");
    assert_eq!(night(&folder, 2), ["not read", "unchanged"]);
    assert_eq!(totals(&folder), [0; 4]);
    fs::remove_file(folder.path("models/a.ifc")).unwrap();
    assert_has(&folder.run("batch night.toml", 2).out, &["models/a.ifc", "vanished"]);
    assert_eq!(totals(&folder), [0; 4]);
    folder.write("models/a.ifc", export(50, &[2]));
    night(&folder, 1);
    assert_eq!(totals(&folder), [0, 1, 1, 0]);
    folder.write("r.ids", for_walls(&attribute("GlobalId", "")));
    night(&folder, 0);
    assert_eq!(totals(&folder), [0; 4]);
}

#[test]
fn a_model_s_own_report_lists_new_failures_first() {
    let folder = project();
    folder.write("night.toml", format!("max_failures = 1\n{CONFIG}"));
    night(&folder, 1);
    folder.write("models/a.ifc", export(1, &[1, 2, 5]));
    let json = folder.run("batch night.toml --format json", 1).json();
    let failure = &json["results"][0]["specifications"][0]["requirements"][0]["failures"][0];
    assert_eq!([&failure["global_id"], &failure["new"]], [&json!(global_id(5)), &json!(true)]);
    let report = folder.read(&format!("out/{}", summary(&folder)["results"][0]["report"].as_str().unwrap()));
    assert_has(&report, &["1 new", &global_id(5)]);
}

#[test]
fn files_that_a_glob_no_longer_finds_are_named() {
    let folder = project();
    folder.write("night.toml", CONFIG.replace("r.ids", "*.ids").replace("models/", "./models//"));
    night(&folder, 1);
    ["road.ids", "models/b.ifc"].iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());
    let run = folder.run("batch night.toml", 2);
    assert_has(
        &(run.err + &run.out),
        &["road.ids      this IDS file has vanished", "models/b.ifc  the file has vanished"],
    );
    folder.write("night.toml", CONFIG);
    let run = folder.run("batch night.toml --accept-missing", 1);
    assert_has(&run.err, &["road.ids was used in the last run but not in this one"]);
}

#[test]
fn only_what_changed_is_done_again() {
    let folder = project();
    assert_eq!(night(&folder, 1), ["indexed", "indexed"]);
    assert_eq!(night(&folder, 1), ["unchanged", "unchanged"]);
    folder.write("r.ids", for_walls(&attribute("Name", "W")));
    assert_eq!(night(&folder, 1), ["checked from its index", "checked from its index"]);

    let path = folder.path("models/b.ifc");
    let modified = path.metadata().unwrap().modified().unwrap();
    folder.write("models/b.ifc", folder.read("models/b.ifc").replace("'W'", "'X'"));
    File::options().write(true).open(path).unwrap().set_modified(modified).unwrap();
    assert_eq!(night(&folder, 1), ["unchanged", "indexed"]);
    assert_eq!(totals(&folder), [6, 0, 2, 0]);
}

#[test]
fn damaged_entries_are_made_again() {
    let folder = project();
    night(&folder, 1);
    let expected = folder.run("batch night.toml --format json", 1).out;
    for path in [files(&folder.path("out/cache"), "idx"), files(&folder.path("out/results"), "json")].concat()
    {
        let mut bytes = fs::read(&path).unwrap();
        let middle = bytes.len() / 2;
        bytes[middle..].fill(b'1');
        fs::write(path, bytes).unwrap();
    }
    assert_eq!(night(&folder, 1), ["indexed", "indexed"]);
    assert_eq!(folder.run("batch night.toml --format json", 1).out, expected);
}

#[test]
fn the_cache_keeps_to_its_limit() {
    let folder = project();
    night(&folder, 1);
    let indexes = || files(&folder.path("out/cache"), "idx");
    let largest = indexes().iter().map(|path| path.metadata().unwrap().len()).max().unwrap();
    folder.write("night.toml", format!("cache_limit = '{largest} B'\n{CONFIG}"));
    night(&folder, 1);
    assert_eq!(indexes().len(), 1);
}

#[test]
fn groups_share_one_read_and_json_has_the_shape_of_check() {
    let folder = project();
    let second = "[[check]]\nname = 'Owner'\nmodels = ['./models/a.ifc']\nids = ['road.ids']\nbuiltin = ['unique-global-ids']";
    folder.write("night.toml", format!("reports = ['bcf']\nmax_failures = 1000\n{CONFIG}{second}"));
    folder.write("none.baseline", r#"{"baseline": 1, "models": []}"#);
    let run = folder.run("batch night.toml --format json", 1);
    assert_eq!(run.err.matches("indexed").count(), 2);
    let single = folder.run("check r.ids road.ids models/a.ifc --builtin unique-global-ids --baseline none.baseline --format json", 1);
    assert_eq!(
        run.json()["results"].as_array().unwrap()[..3],
        single.json()["results"].as_array().unwrap()[..]
    );
    assert_eq!(files(&folder.path("out"), "bcf").len(), 2);
    assert_has(&folder.read("out/junit.xml"), &[r#"<testsuites name="idsieve" tests="9""#]);
}

#[test]
fn a_faulty_configuration_is_refused_with_its_line() {
    let folder = project();
    for (config, cause) in [
        (format!("outptu = 1\n{CONFIG}"), "line 1: unknown key `outptu`"),
        (CONFIG.replace("*.ifc", "*.ifczip"), "line 3: the glob 'models/*.ifczip' matches no file"),
        (format!("memory = 'lots'\n{CONFIG}"), "line 1: write a size"),
        (
            CONFIG.replace("output ", "output\u{A0}"),
            "line 1: invalid unquoted key, expected letters, numbers, `-`, `_`; the line has a no-break space",
        ),
        ("output = 'out'".into(), "there is no [[check]]"),
    ] {
        folder.write("night.toml", config);
        assert_has(&folder.run("batch night.toml", 2).err, &[&format!("night.toml: {cause}")]);
    }
    assert!(!folder.path("out/history.json").exists());
}

#[test]
fn a_second_run_on_one_folder_is_refused() {
    let folder = project();
    let lock = idsieve::Batch::load(folder.path("night.toml")).unwrap().begin().unwrap();
    assert_has(&folder.run("batch night.toml", 2).err, &["another run"]);
    drop(lock);
}

#[test]
fn a_run_killed_at_random_moments_loses_nothing() {
    let [calm, killed] = [Folder::new(), Folder::new()];
    let write_models = |bytes| {
        for (seed, folder) in (0..12).flat_map(|seed| [(seed, &calm), (seed, &killed)]) {
            folder.write(&format!("models/{seed}.ifc"), network(seed, bytes, bytes).0);
        }
    };
    write_models(100_000);
    for folder in [&calm, &killed] {
        folder.write("night.toml", CONFIG);
        folder.write("r.ids", crate::generator::RULES);
        night(folder, 1);
    }
    let last_night = killed.read("out/history.json");
    write_models(1_000_000);
    let start = Instant::now();
    night(&calm, 1);
    let (whole, mut random, mut kills) = (start.elapsed(), fastrand::Rng::with_seed(4), 0);

    let mut longest = whole.div_f64(3.0);
    while kills < 20 {
        let mut child = killed.command("batch night.toml").spawn().unwrap();
        std::thread::sleep(longest.mul_f64(random.f64()));
        child.kill().unwrap();
        child.wait().unwrap();
        // The pages are those of one night or the other, and each report that they name is there.
        for result in summary(&killed)["results"].as_array().unwrap() {
            assert_has(&killed.read(&format!("out/{}", result["report"].as_str().unwrap())), &["</html>"]);
        }
        assert_has(&killed.read("out/index.html"), &["</html>"]);
        if killed.read("out/history.json") == last_night {
            kills += 1;
        } else {
            // The run ended before the kill, and so was a night of its own. That is taken back.
            assert_eq!(killed.read("out/history.json"), calm.read("out/history.json"));
            killed.write("out/history.json", &last_night);
            longest = longest.mul_f64(0.7);
        }
    }
    night(&killed, 1);
    for name in ["out/summary.json", "out/history.json", "out/junit.xml", "out/index.html"] {
        assert_eq!(killed.read(name), calm.read(name), "{name}");
    }
    assert_eq!(files(&killed.path("out"), "*").len(), files(&calm.path("out"), "*").len());
}

#[test]
fn a_large_model_is_hashed_as_it_is_read_and_known_again() {
    let folder = Folder::new();
    let large = |name| model(&walls(&[name])).replace("DATA;", &format!("DATA;{}", " ".repeat(17 << 20)));
    let work = |requirement: &str, status| {
        folder.write("r.ids", for_walls(requirement));
        folder.run("batch b.toml", status).err
    };
    folder.write("b.toml", "output = 'out'\n[[check]]\nmodels = ['m.ifc']\nids = ['r.ids']\n");
    folder.write("m.ifc", large("'A'"));
    assert_has(&work(&attribute("Name", "A"), 0), &[", indexed"]);
    assert_has(&work(&attribute("Name", "A"), 0), &["unchanged"]);
    assert_has(&work(&attribute("Name", "A|C"), 0), &["checked from its index"]);
    folder.write("m.ifc", large("'B'"));
    assert_has(&work(&attribute("Name", "A|C"), 1), &[", indexed"]);
}

#[test]
fn a_cached_index_is_made_again_for_a_rule_about_sets_themselves() {
    let folder = Folder::new();
    folder.write("b.toml", "output = 'out'\n[[check]]\nmodels = ['m.ifc']\nids = ['r.ids']\n");
    folder.write("m.ifc", model(&(walls(&["'A'"]) + &owned(10, 1, "S", &single("P", "$")))));
    folder.write("r.ids", for_walls(&attribute("Name", "A")));
    folder.run("batch b.toml", 0);
    folder.write("r.ids", ids(&specification("Sets", &entity("IFCPROPERTYSET"), &attribute("Name", "T"))));
    assert_has(&folder.run("batch b.toml", 1).err, &[", indexed"]);
}
