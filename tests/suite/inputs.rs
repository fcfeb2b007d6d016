//! Files as people really save them.

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use throng::Area;
use throng::output::CsvWriter;
use throng::scenario::Scenario;

use crate::common::*;

const SCENE: &str = "version = 1\nagents_file = 'agents.csv'\nworld.walkable_file = 'plan.wkt'
destinations = [{ name = 'Süd', area = 'POLYGON ((9 0, 10 0, 10 10, 9 10, 9 0))' }]\n";
const AGENTS: &str = "id,x,y,goal_x,goal_y,destination,speed,group\n1,1.5,2,,,Süd,1.25,Familie Müller\n2,-0.5,3.25,8,8,,,\n";
const PLAN: &str = "POLYGON ((-1 0, 10 0, 10 10, -1 10, -1 0),\n(4 4, 5 4, 5 5, 4 4))\n";

/// The rows after a second, and the warnings.
fn outcome([scene, agents, plan]: [&[u8]; 3]) -> throng::Result<(String, String)> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("scene.toml", scene), ("agents.csv", agents), ("plan.wkt", plan)] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut run =
        Scenario::load(folder.path().join("scene.toml"))?.with_steps(10).start(on_cpu())?;
    run.finish()?;
    let mut writer = CsvWriter::new(Vec::new()).unwrap();
    writer.write(&run.frame()?, run.labels()).unwrap();
    Ok((String::from_utf8(writer.finish().unwrap()).unwrap(), run.warnings().join("\n")))
}

fn with_agents(agents: &str) -> throng::Result<(String, String)> {
    outcome([SCENE, agents, PLAN].map(str::as_bytes))
}

#[test]
fn every_file_may_have_any_encoding_and_any_line_ends() {
    let clean = with_agents(AGENTS).unwrap();
    assert!(clean.0.contains("Familie Müller") && clean.1.is_empty(), "{clean:?}");
    let ways: [fn(&str) -> Vec<u8>; 7] = [
        |it| format!("\u{feff}{it}").into(),
        |it| it.replace('\n', "\r\n").into(),
        |it| it.replace('\n', "\r").into(),
        |it| format!("{}\u{1a}", it.trim_end()).into(),
        |it| format!("\u{feff}{it}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |it| format!("\u{feff}{it}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |it| it.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for (number, save) in ways.into_iter().enumerate() {
        assert_eq!(
            outcome([SCENE, AGENTS, PLAN].map(save).each_ref().map(|it| &it[..])).unwrap(),
            clean,
            "{number}"
        );
    }
}

#[test]
fn a_code_page_is_guessed_with_a_warning_or_named_by_a_key() {
    for (code_page, exit, family) in [
        (WINDOWS_1252, "Süd", "Familie Müller"),
        (WINDOWS_1251, "Главный выход", "Семья Ивановых"),
        (SHIFT_JIS, "みなみの出口", "たなかさんの家族"),
    ] {
        let named = format!("encoding = '{}'\n{SCENE}", code_page.name());
        for (scene, warns) in [(SCENE, true), (&named, false)] {
            let files = [scene, AGENTS, PLAN].map(|it| {
                code_page
                    .encode(&it.replace("Süd", exit).replace("Familie Müller", family))
                    .0
                    .into_owned()
            });
            let (rows, warnings) = outcome(files.each_ref().map(|it| &it[..])).unwrap();
            assert!(
                rows.contains(family) && warnings.contains(code_page.name()) == warns,
                "{rows}{warnings}"
            );
        }
    }
}

#[test]
fn an_agents_file_may_come_from_any_spreadsheet() {
    let clean = with_agents(AGENTS).unwrap();
    let (header, rows) = AGENTS.split_once('\n').unwrap();
    for agents in [
        AGENTS.replace(',', ";").replace('.', ","),
        AGENTS.replace(',', ";").replace(' ', "\u{a0}"),
        AGENTS.replace(',', "\t").replace('.', ","),
        format!("sep=;\n{}", AGENTS.replace(',', ";")),
        AGENTS.replace(',', " , ").replace('-', "−"),
        AGENTS
            .lines()
            .map(|it| format!("\"{}\"\n", it.replace(',', "\",\"").replace('.', ",")))
            .collect(),
        format!(
            "Who comes, and where,,,\n\n,,,,\n{header},,\n\n{}\n,,,,,,,\n# the end\n",
            rows.replace('\n', ",,\n \n")
        ),
        format!(
            " ID ,X (m),y [m],Goal X,GoalY,DESTINATION,Speed (m/s),Group\n{}",
            rows.replace("\n2,", "\n2.0,")
        ),
    ] {
        assert_eq!(with_agents(&agents).unwrap(), clean, "{agents}");
    }
    let (rows, warnings) =
        with_agents(&format!("{header},notes,raduis\n{}", rows.replace('\n', ",\"one\ntwo\",9\n")))
            .unwrap();
    assert!(
        rows == clean.0
            && warnings.contains("\"notes\"")
            && warnings.contains("did you mean \"radius\"?"),
        "{warnings}"
    );
}

#[test]
fn what_is_ambiguous_is_refused_with_the_cause() {
    assert_says(with_agents("x\ty\n1,234\t2\n"), &["line 2", "\"1,234\"", "thousands"]);
    assert_says(with_agents("x;y\n1,5;2\n1.250;2\n"), &["line 3", "line 2 has ','"]);
    assert_says(with_agents("x;y\n1.000,5;2\n"), &["line 2", "thousands"]);
    assert_says(with_agents("title\nx,y\n\n\n1,5,2,5\n"), &["line 5", "semicolons"]);
    assert_says(with_agents("x,y,group\n1,1,\"a\n2,2,b\n"), &["line 2", "quote"]);
    assert_says(with_agents("x (mm),y\n1,1\n"), &["line 1", "no column \"x\""]);
    assert_says(with_agents("x,y\nNaN,1\n"), &["line 2", "x is \"NaN\""]);
    assert_says(
        outcome([SCENE.as_bytes(), b"x,y,group\n1,1,M\xc3\xbcller\n2,2,\xff", PLAN.as_bytes()]),
        &["line 3", "UTF-8"],
    );
    assert_says(with_agents(""), &["agents.csv", "no header"]);
    assert_says(with_agents("PK\u{3}\u{4}"), &["agents.csv", "save it as CSV"]);
    assert_says(
        outcome([SCENE.as_bytes(), b"\xef\xbb\xbfx,y,group\n1,1,M\xfcller", PLAN.as_bytes()]),
        &["line 2", "UTF-8"],
    );
}

#[test]
fn wkt_and_maps_may_be_written_loosely() {
    let clean = Area::from_wkt("POLYGON ((0 0, 4 0, 4 3, 0 0))").unwrap();
    for text in [
        "polygon((0 0,4 0,4 3))",
        "SRID=25832;Polygon Z ((0 0 1, 4 0 1, 4 3 2, 0 0 1))",
        "POLYGON ((0 0 0, 4 0 0, 4 3 0, 0 0 0));",
        "WKT\n\"MultiPolygonZM (((0 0 0 0, 4e0 0 0 0, +4. 3 0 0)))\"",
        "GEOMETRYCOLLECTION (POLYGON EMPTY, POLYGON ((0 0, 0 0, 4 0, 4 0, 4 3, 0 0, 0 0)))",
        &clean.to_wkt(),
    ] {
        assert_eq!(Area::from_wkt(text).unwrap(), clean, "{text}");
    }
    let size = |text| (1e3 * Area::from_wkt(text).unwrap().size()).round() / 1e3;
    assert_eq!(size("POLYGON ((0 0, 4 0, 4 3))\nPOLYGON ((9 0, 10 0, 10 2))"), 7.0);
    assert_eq!(
        size("POLYGON ((0 0, 4 0, 4 4, 0 4), (3 1, 5 1, 5 2, 3 2))"),
        15.0,
        "a hole may reach over the edge"
    );
    assert_eq!(size("POLYGON ((0 0, 4 0, 4 4, 2 0, 0 4))"), 8.0, "a ring may touch itself");
    assert_says(
        Area::from_wkt("POLYGON ((0 0, 4 0,\n  4 x, 0 0))"),
        &["line 2, column 5", "\"x\""],
    );
    assert_says(Area::from_wkt("POLYGON ((0 0, 4 0 4 3, 0 3))"), &["comma missing"]);
    assert_says(Area::from_wkt("POLYGON ((0,5 0, 4,5 0, 4 3))"), &["decimal points"]);
    assert_says(Area::from_wkt("POLYGONE ((0 0, 4 0, 4 3))"), &["did you mean \"POLYGON\"?"]);
    assert_says(
        Area::from_wkt("SRID=4326;POLYGON ((6.4 50.9, 6.401 50.9, 6.4 50.901))"),
        &["degrees"],
    );
    let map = |text| Area::from_moving_ai(text, 1.0).unwrap();
    assert_eq!(
        map("\nTYPE octile\r\nWidth  2\r\nHeight 2\r\n\r\nMAP\r\n.t \r\n\r\ng.\r\n"),
        map("type octile\nheight 2\nwidth 2\nmap\n.@\n..")
    );
}

#[test]
fn a_name_is_never_a_formula_in_a_csv_file() {
    let (rows, _) = with_agents("x,y,group\n1,1,=1+1\n2,2,@cmd\n3,1,-7\n4,1,旅行団 🚌\n").unwrap();
    assert_eq!(
        rows.lines().skip(1).map(|it| it.split(',').nth(8).unwrap()).collect::<Vec<_>>(),
        ["'=1+1", "'@cmd", "-7", "旅行団 🚌"]
    );
}
