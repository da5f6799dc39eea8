//! The BCF-XML report: a topic for each requirement and cause, with a viewpoint that selects and frames its objects.

use std::io::{self, Cursor, Write};

use rayon::prelude::*;
use zip::write::SimpleFileOptions;

use super::topics::{self, Topic, file_name, guid};
use super::view;
use super::xml::{DECLARATION, escape, escape_lines};
use crate::outcome::{Report, shorten, tidy_path};

const EXTENSIONS: &str = "<Extensions><TopicTypes><TopicType>Error</TopicType></TopicTypes>\
    <TopicStatuses><TopicStatus>Open</TopicStatus><TopicStatus>Closed</TopicStatus></TopicStatuses>\
    <Users><User>idsieve</User></Users></Extensions>";

struct Archive {
    zip: zip::ZipWriter<Cursor<Vec<u8>>>,
    is_version_3: bool,
    date: String,
}

pub(super) fn write(report: &Report, limit: u64, is_version_3: bool, out: &mut dyn Write) -> io::Result<()> {
    let zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut archive = Archive { zip, is_version_3, date: super::clock::now().to_string() };
    if is_version_3 {
        archive.file("bcf.version", r#"<Version VersionId="3.0"/>"#)?;
        archive.file("extensions.xml", EXTENSIONS)?;
    } else {
        let version = r#"<Version VersionId="2.1"><DetailedVersion>2.1</DetailedVersion></Version>"#;
        archive.file("bcf.version", version)?;
    }
    let topics = topics::all(report, limit);
    let locators =
        topics.iter().map(|(_, topic)| topic.locator.as_ref().filter(|_| !topic.locations.is_empty()));
    let drawings = Vec::from_iter(locators.map(|locator| locator?.drawing()));
    let pictures = topics.par_iter().zip(drawings);
    let snapshots: Vec<_> =
        pictures.map(|((_, topic), drawing)| view::snapshot(drawing?, &topic.locations)).collect();
    // Some importers refuse a viewpoint that has no snapshot.
    let without_plan =
        view::snapshot_without_plan().ok_or_else(|| io::Error::other("a picture cannot be drawn"))?;
    for ((model, topic), snapshot) in topics.into_iter().zip(snapshots) {
        archive.topic(model, topic, snapshot.as_ref().unwrap_or(&without_plan))?;
    }
    out.write_all(archive.zip.finish()?.get_ref())
}

impl Archive {
    fn start(&mut self, name: &str) -> io::Result<()> {
        let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default());
        Ok(self.zip.start_file(name, options)?)
    }

    fn file(&mut self, name: &str, xml: &str) -> io::Result<()> {
        self.start(name)?;
        writeln!(self.zip, "{DECLARATION}{xml}")
    }

    fn topic(&mut self, model: &str, mut topic: Topic, snapshot: &[u8]) -> io::Result<()> {
        let id = &topic.guid;
        // An importer skips a viewpoint whose GUID it knows, so another selection or camera needs another GUID.
        let mut selection: Vec<&str> = topic.global_ids.iter().map(String::as_str).collect();
        selection.sort_unstable();
        let framing = match topic.locations.as_slice() {
            [] => String::new(),
            locations => view::camera(locations, false),
        };
        let view = guid(&format!("viewpoint {id} {}{framing}", selection.join(" ")));
        let file = format!("<File><Filename>{}</Filename></File>", escape(file_name(model)));
        let path = tidy_path(model);
        topic.description.extend(path.contains('/').then(|| format!("Model: {path}")));
        let reference = "<Viewpoint>viewpoint.bcfv</Viewpoint><Snapshot>snapshot.png</Snapshot>";
        let files = if self.is_version_3 { format!("<Files>{file}</Files>") } else { file };
        // BCF 3.0 names the viewpoint inside the topic's element, and BCF 2.1 after that element.
        let end = match self.is_version_3 {
            _ if topic.global_ids.is_empty() => "\n</Topic>".into(),
            true => format!(
                "<Viewpoints><ViewPoint Guid=\"{view}\">{reference}</ViewPoint></Viewpoints>\n</Topic>"
            ),
            false => format!("\n</Topic><Viewpoints Guid=\"{view}\">{reference}</Viewpoints>"),
        };
        // Without a later ModifiedDate, an importer leaves a topic that it knows as it is.
        let date = &self.date;
        let markup = format!(
            "<Markup>\n<Header>{files}</Header>\n<Topic Guid=\"{id}\" TopicType=\"Error\" TopicStatus=\"{}\">\n<Title>{}</Title>\n\
             <CreationDate>{date}</CreationDate>\n<CreationAuthor>idsieve</CreationAuthor>\n\
             <ModifiedDate>{date}</ModifiedDate>\n<ModifiedAuthor>idsieve</ModifiedAuthor>\n<Description>{}</Description>{end}\n</Markup>",
            if topic.is_closed { "Closed" } else { "Open" },
            escape(&shorten(&topic.title, 200)),
            escape_lines(&topic.description.join("\n")),
        );
        self.file(&format!("{id}/markup.bcf"), &markup)?;
        if topic.global_ids.is_empty() {
            return Ok(());
        }
        let components: String =
            topic.global_ids.iter().map(|id| format!("<Component IfcGuid=\"{id}\"/>\n")).collect();
        self.start(&format!("{id}/snapshot.png"))?;
        self.zip.write_all(snapshot)?;
        // BCF 3.0 requires a camera, even where there is nothing to point it at.
        let camera = if self.is_version_3 { view::camera(&topic.locations, true) } else { framing };
        let viewpoint = format!(
            "<VisualizationInfo Guid=\"{view}\">\n<Components>\n<Selection>\n{components}</Selection>\n\
             <Visibility DefaultVisibility=\"true\"/>\n</Components>{camera}\n</VisualizationInfo>"
        );
        self.file(&format!("{id}/viewpoint.bcfv"), &viewpoint)
    }
}
