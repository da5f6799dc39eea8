//! What holds for every format. tests/external has the tests that need a browser or another program.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Read};
use std::path::PathBuf;

use idsieve::Format;

use crate::fixture::*;

const ENDINGS: [&str; 9] = ["txt", "json", "ifctester.json", "html", "bcf", "xlsx", "csv", "xml", "baseline"];

/// The name and the text of each file in an archive. A picture has no text.
fn members(bytes: Vec<u8>) -> Vec<(String, String)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let member = |position| {
        let (mut file, mut text) = (archive.by_index(position).ok()?, String::new());
        if !file.name().unwrap().ends_with(".png") {
            file.read_to_string(&mut text).unwrap();
        }
        Some((file.name().unwrap().into_owned(), text))
    };
    (0..).map_while(member).collect()
}

fn with_network() -> (Folder, [u64; 8]) {
    let (folder, (model, planted)) = (Folder::new(), network(1, 2_000_000, 1));
    folder.write("net.ifc", model);
    folder.write("net.ids", crate::generator::RULES);
    (folder, planted.faults)
}

#[test]
fn any_thread_count_gives_the_same_bytes() {
    let (folder, _) = with_network();
    let outputs = ENDINGS.map(|ending| format!("-o r.{ending}")).join(" ");
    let [one, many] = [1, 5].map(|threads| {
        folder.run(&format!("check net.ids net.ifc road.ifc --builtin all --threads {threads} {outputs}"), 1);
        ENDINGS.map(|ending| fs::read(folder.path(&format!("r.{ending}"))).unwrap())
    });
    for ((one, many), ending) in one.iter().zip(&many).zip(ENDINGS) {
        assert!(one.len() > 500 && one == many, "{ending}");
    }
}

#[test]
fn a_cap_shortens_lists_says_so_and_leaves_counts_whole() {
    let (folder, faults) = with_network();
    for (cap, listed) in [("0", 0), ("3", 3), ("all", faults[6])] {
        let json = folder
            .run(&format!("check net.ids net.ifc --format json --max-failures {cap} -o r.csv -o r.html"), 1)
            .json();
        let specification = &json["results"][0]["specifications"][6];
        let requirement = &specification["requirements"][0];
        assert_eq!(
            [&specification["failed"], &requirement["causes"][0]["count"]],
            [faults[6]; 2].map(serde_json::Value::from).each_ref()
        );
        assert_eq!(requirement["failures"].as_array().unwrap().len() as u64, listed);
        assert_eq!(requirement["omitted"], faults[6] - listed);

        let csv = folder.read("r.csv");
        assert_eq!(csv.matches("are classified,fail,").count() as u64, listed);
        assert_eq!(
            csv.contains(&format!("{} more with no classification", faults[6] - listed)),
            cap != "all"
        );
        assert_eq!(folder.read("r.html").contains("more not listed"), cap != "all");
    }
}

#[test]
fn text_from_a_model_or_an_ids_stays_text() {
    let names =
        ["'<script>alert(1)</script>'", "'=1+1'", "'@SUM(A1)'", r"'\X\1B[31m\X\00\X\07'", "']]>&amp;\"'"];
    let requirement =
        property("S", "<img src=x>", "", "").replace("<property>", r#"<property uri="javascript:alert(1)">"#);
    let report = check(
        ids(&specification("=cmd|<b>", &entity("IFCWALL"), &(requirement + &attribute("Name", "x")))),
        model(&walls(&names)),
    );

    let html = text(&report, Format::Html);
    assert_has(&html, &["&lt;script&gt;alert(1)", "&lt;img src=x&gt;"]);
    assert!(
        html.matches("<script").count() == 1 && !html.contains("<img") && !html.contains("href=\"javascript")
    );

    let csv = text(&report, Format::Csv);
    let rows: Vec<_> = csv::Reader::from_reader(csv.as_bytes()).into_records().map(Result::unwrap).collect();
    assert!(rows.iter().any(|row| &row[7] == "'=1+1"));
    assert!(rows.iter().flatten().all(|cell| !cell.starts_with(['=', '+', '-', '@'])));

    let sheets: String = members(written(&report, Format::Xlsx)).into_iter().map(|(_, xml)| xml).collect();
    assert!(sheets.contains(">=1+1<") && !sheets.contains("<f>"));

    let mut xml: Vec<String> =
        members(written(&report, Format::Bcf)).into_iter().map(|(_, xml)| xml).collect();
    xml.push(text(&report, Format::Junit));
    for xml in &xml {
        let mut reader = quick_xml::Reader::from_str(xml);
        while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
        assert!(!xml.contains("<script") && !xml.contains("]]>"));
    }
    let mut options = idsieve::ReportOptions::default();
    options.max_failures = Some(9);
    let mut terminal = Vec::new();
    report.write(Format::Text, &options, &mut terminal).unwrap();
    for output in xml.into_iter().chain([html, csv, sheets, String::from_utf8(terminal).unwrap()]) {
        assert!(!output.contains(|character: char| character.is_control() && character != '\n'), "{output}");
    }
}

#[test]
fn bcf_topics_keep_their_guids_when_ids_and_counts_change() {
    let topics = |model: Vec<u8>| {
        let files = members(written(&check(crate::generator::RULES, model), Format::Bcf));
        files
            .into_iter()
            .filter_map(|(name, _)| name.strip_suffix("/viewpoint.bcfv").map(String::from))
            .collect::<Vec<_>>()
    };
    let (first, later) = (topics(network(1, 1_000_000, 1).0), topics(network(1, 1_500_000, 5000).0));
    assert!(first.len() >= 8 && first.iter().all(|guid| later.contains(guid)));
}

#[test]
fn waiving_a_cause_closes_its_bcf_topic() {
    let folder = Folder::new();
    folder.write(
        "w.toml",
        "[[waiver]]\nspecification = 'Guardrails have a containment level'\nglobal_ids = ['*']\nreason = 'x'",
    );
    let [open, waived] = ["", " --waivers w.toml"].map(|option| {
        folder.run(&format!("check road.ids road.ifc -o r.bcf{option}"), 1);
        members(fs::read(folder.path("r.bcf")).unwrap())
    });
    assert!(open.iter().map(|file| &file.0).eq(waived.iter().map(|file| &file.0)));
    assert_eq!(waived.iter().filter(|file| file.1.contains(r#"TopicStatus="Closed""#)).count(), 1);
}

#[test]
fn junit_counts_what_was_not_checked_as_an_error() {
    let folder = Folder::new();
    folder.write("empty.ifc", "");
    let junit = folder.run("check road.ids road.ifc empty.ifc --format junit", 2).out;
    assert_has(
        &junit,
        &[r#"<testsuites name="idsieve" tests="7" failures="2" errors="1""#, "the file is empty"],
    );
}

#[test]
fn a_bad_output_path_is_refused_before_the_model_is_read() {
    let folder = Folder::new();
    folder.write("empty.ifc", "");
    folder.write("rules.xml", folder.read("road.ids"));
    for (output, cause) in
        [("no/r.html", "does not exist"), ("r.doc", "names no report format"), ("rules.xml", "is an input")]
    {
        let run = folder.run(&format!("check rules.xml empty.ifc -o {output}"), 2);
        assert_has(&run.err, &[output, cause]);
        assert!(!run.err.contains("empty") && run.out.is_empty());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_in_every_format() {
    let folder = Folder::new();
    for ending in ENDINGS {
        std::os::unix::fs::symlink("/dev/full", folder.path(&format!("full.{ending}"))).unwrap();
        assert_has(
            &folder.run(&format!("check road.ids road.ifc -o full.{ending}"), 2).err,
            &["cannot write full.", "No space left"],
        );
    }
}

/// The markup of each topic, by GUID.
fn topics(path: PathBuf) -> BTreeMap<String, String> {
    let topic = |(name, xml): (String, String)| Some((name.strip_suffix("/markup.bcf")?.into(), xml));
    members(fs::read(path).unwrap()).into_iter().filter_map(topic).collect()
}

fn topics_of(folder: &Folder, arguments: &str, status: i32) -> BTreeMap<String, String> {
    folder.run(&format!("check {arguments} -o r.bcf"), status);
    topics(folder.path("r.bcf"))
}

fn closed(topics: &BTreeMap<String, String>) -> Vec<&String> {
    topics.iter().filter(|(_, xml)| xml.contains(r#"TopicStatus="Closed""#)).map(|(guid, _)| guid).collect()
}

#[test]
fn bcf_guids_tell_folders_apart_and_stay_as_released_without_one() {
    let folder = Folder::new();
    folder.write("north/road.ifc", folder.read("road.ifc"));
    folder.write("south/road.ifc", folder.read("road.ifc"));
    let [plain, dotted, north, south] = ["road.ifc", "./road.ifc", "north/road.ifc", "south/road.ifc"]
        .map(|model| topics_of(&folder, &format!("road.ids {model}"), 1));
    let released = [
        "50fc24b5-4757-8a66-85c3-01ae1ad48b48",
        "935c9436-06d1-869c-8593-c06c3d7ea1cd",
        "b7d3e4b7-526f-83be-95c6-4b0691be5a7f",
    ];
    assert!(plain.keys().eq(released) && dotted.keys().eq(released));
    assert!(north.keys().all(|guid| !south.contains_key(guid) && !plain.contains_key(guid)));
    assert!(north.values().all(|xml| xml.contains("Model: north/road.ifc")));
    let both = topics_of(&folder, "road.ids south/road.ifc north/road.ifc", 1);
    assert_eq!(both, north.into_iter().chain(south).collect());
}

#[test]
fn a_bcf_viewpoint_changes_its_guid_with_its_selection() {
    let folder = Folder::new();
    folder.write("w.ids", for_walls(&attribute("Name", "")));
    let [one, again, two] = [["$", "'a'"], ["$", "'b'"], ["$", "$"]].map(|names| {
        folder.write("w.ifc", model(&walls(&names)));
        let (guid, xml) = topics_of(&folder, "w.ids w.ifc", 1).pop_first().unwrap();
        assert_has(&xml, &["<ModifiedDate>2027-01-15T08:00:00Z</ModifiedDate>"]);
        (guid, xml.split_once("<Viewpoints Guid=\"").unwrap().1[..36].to_owned())
    });
    assert!(one == again && one.0 == two.0 && one.1 != two.1);
}

#[test]
fn a_fixed_cause_closes_its_bcf_topic_until_it_comes_back() {
    let folder = Folder::new();
    folder.write("w.ids", for_walls(&attribute("Name", "x")));
    let run = |names: &[&str], option: &str, status| {
        folder.write("w.ifc", model(&walls(names)));
        topics_of(&folder, &format!("w.ids w.ifc -o b.baseline{option}"), status)
    };
    let first = run(&["'a'", "'b'"], "", 1);
    let second = run(&["'x'", "'b'"], " --baseline b.baseline", 1);
    assert!(first.len() == 2 && first.keys().eq(second.keys()));
    assert_eq!(closed(&second).len(), 1);
    assert_has(&second[closed(&second)[0]], &["Fixed: Walls: Name &apos;a&apos;"]);
    // The second report need not have been imported.
    assert!(closed(&run(&["'x'", "'x'"], " --baseline b.baseline", 0)).into_iter().eq(first.keys()));
    assert_eq!(run(&["'a'", "'b'"], " --baseline b.baseline", 1), first);
}

#[test]
fn what_was_not_checked_closes_no_bcf_topic() {
    let folder = Folder::new();
    folder.write("w.ids", for_walls(&attribute("Name", "x")));
    folder.write("w.ifc", model(&walls(&["'a'"])));
    folder.run("check w.ids w.ifc -o b.baseline", 1);
    folder.write("other.ifc", model(&walls(&["'x'"])));
    assert!(topics_of(&folder, "w.ids other.ifc --baseline b.baseline", 0).is_empty());
    assert!(closed(&topics_of(&folder, "road.ids w.ifc --baseline b.baseline", 1)).is_empty());
    folder.write("w.ids", folder.read("w.ids").replace("IFCWALL", "IFCWAL"));
    assert!(closed(&topics_of(&folder, "w.ids w.ifc --baseline b.baseline", 2)).is_empty());
}

#[test]
fn a_batch_closes_bcf_topics_across_a_night_without_the_model() {
    let folder = Folder::new();
    folder.write("w.ids", for_walls(&attribute("Name", "x")));
    folder
        .write("n.toml", "output = 'out'\nreports = ['bcf']\n[[check]]\nmodels = ['w.ifc']\nids = ['w.ids']");
    let night = |text: String, status| {
        folder.write("w.ifc", text);
        folder.run("batch n.toml", status);
        let summary: serde_json::Value = serde_json::from_str(&folder.read("out/summary.json")).unwrap();
        topics(
            folder.path("out").join(summary["results"][0]["report"].as_str().unwrap()).with_extension("bcf"),
        )
    };
    let (failing, unread) = (night(model(&walls(&["'a'"])), 1), night(String::new(), 2));
    assert!(closed(&unread).is_empty());
    let mended = night(model(&walls(&["'x'"])), 0);
    assert_eq!(closed(&mended).len(), 2);
    assert!(failing.keys().chain(unread.keys()).all(|guid| mended.contains_key(guid)));
}

#[test]
fn junit_names_are_unique_and_errors_have_text() {
    let rules = [("A", "IFCWALL"), ("A", "IFCWALL"), ("A (2)", "IFCWALL"), ("A", "IFCWAL")]
        .map(|(name, class)| specification(name, &entity(class), &attribute("Name", "")));
    let junit = text(&check(ids(&rules.concat()), model(&walls(&["$"]))), Format::Junit);
    let names =
        junit.lines().filter(|line| line.contains("<testcase ")).map(|line| line.split('"').nth(3).unwrap());
    assert_eq!(names.collect::<Vec<_>>(), ["A", "A (3)", "A (2)", "A (4)"]);
    assert_has(junit.split_once("<error ").unwrap().1.split_once('>').unwrap().1, &["IFCWAL", "</error>"]);

    let folder = Folder::new();
    folder.write("empty.ifc", "");
    let junit = folder.run("check road.ids empty.ifc --format junit", 2).out;
    assert_has(&junit, &["\">empty.ifc: the file is empty", "</error>"]);
}

#[test]
fn no_csv_cell_is_a_formula_wherever_the_file_is_split() {
    let folder = Folder::new();
    folder.write("w.ids", for_walls(&attribute("Name", "x")));
    let names = ["'a;=1+1;'", "'a; @b'", "'a;\"=1+1\"'", r"'a\X\09=1+1'", "'a,+1,'", "';-1'", r"'v\X\E4g'"];
    folder.write("w.ifc", model(&walls(&names)));
    for option in ["", " --excel-csv"] {
        let csv = folder.run(&format!("check w.ids w.ifc --format csv{option}"), 1).out;
        for &separator in b",;\t" {
            let mut reader = csv::ReaderBuilder::new();
            let rows = reader.delimiter(separator).flexible(true).from_reader(csv.as_bytes()).into_records();
            for row in rows.map(Result::unwrap) {
                assert!(
                    row.iter().all(|cell| !cell.trim_start().starts_with(['=', '+', '-', '@'])),
                    "{row:?}"
                );
            }
        }
        let (start, name) =
            if option.is_empty() { ("model,ids,", ",väg,") } else { ("\u{FEFF}model;ids;", ";väg;") };
        assert!(csv.starts_with(start) && csv.contains(name), "{csv}");
    }
}

#[test]
fn ifctester_json_labels_a_facet_as_ifctester_does() {
    for (facet, label, value) in [
        (classification("CCI", "A1"), "System / Reference", "CCI / A1"),
        (classification("CCI", ""), "System", "CCI"),
        (typed_entity("IFCWALL", "SHEAR"), "IFC Class / Predefined Type", "IFCWALL.SHEAR"),
    ] {
        let json = text(&check(for_walls(&facet), model(&walls(&["$"]))), Format::IfcTesterJson);
        let json: serde_json::Value = serde_json::from_str(&json).unwrap();
        let requirement = &json["specifications"][0]["requirements"][0];
        assert_eq!([&requirement["label"], &requirement["value"]], [label, value]);
    }
}

/// A limit on the size of files stands in for a full folder. The larger one is met only after many rows.
#[cfg(target_os = "linux")]
#[test]
fn xlsx_without_room_for_its_rows_names_the_folder_and_the_cause() {
    let folder = Folder::new();
    folder.write("w.ids", for_walls(&attribute("Name", "")));
    folder.write("w.ifc", model(&walls(&["$"; 4000])));
    fs::create_dir(folder.path("scratch")).unwrap();
    for (blocks, scratch, cause) in [
        ("1", "scratch", "File too large"),
        ("1000", "scratch", "File too large"),
        ("1000", "absent", "No such file"),
    ] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" check w.ids w.ifc -o r.xlsx");
        let mut command = std::process::Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_idsieve")]).current_dir(folder.path(""));
        let output = command.env("TMPDIR", folder.path(scratch)).output().unwrap();
        let err = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{err}");
        assert_has(&err, &[&format!("the temporary folder {}", folder.path(scratch).display()), cause]);
        assert!(!folder.path("r.xlsx").exists() && (blocks != "1" || !err.contains("panicked")), "{err}");
    }
}
