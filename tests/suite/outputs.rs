//! The files that a run is written to.

use std::path::Path;

use throng::SimulationBuilder;
use throng::analysis::DensityGrid;
use throng::output::Recorder;

use crate::common::*;

const SCENE: &str = "world.walkable = 'POLYGON ((100 0, 120 0, 120 10, 100 10, 100 0), (108 7, 110 7, 110 9, 108 7))'
    destinations = [{ name = 'exit', area = 'POLYGON ((119 0, 120 0, 120 10, 119 10, 119 0))' }]
    agents = [{ id = 7, position = [101, 2], goal = 'exit', speed = 1, group = 'a' }, { id = 9, position = [111, 5], goal = 'exit', speed = 1 }]";

fn record(builder: SimulationBuilder, every: u64, paths: &[&Path]) {
    let mut run = start(SCENE, builder);
    let mut recorder = Recorder::new(&run, every).unwrap();
    paths.iter().for_each(|path| recorder.add(path).unwrap());
    while recorder.record(&mut run).unwrap() {
        run.step().unwrap();
    }
    recorder.finish(&mut run).unwrap();
}

on_both_back_ends! {
    // `scripts/check-exports` loads both with the programs that they are for.
    fn sqlite_and_text_hold_every_frame_in_order(builder) {
        let folder = tempfile::tempdir().unwrap();
        let [database, text] = ["a.sqlite", "a.txt"].map(|it| folder.path().join(it));
        record(builder, 20, &[&database, &text]);
        let database = rusqlite::Connection::open(database).unwrap();
        let ask = |query: &str| database.query_row(query, [], |row| row.get::<_, String>(0)).unwrap();
        assert_eq!(ask("SELECT group_concat(value) FROM metadata"), "2,0.5,100,120,0,10");
        assert!(ask("SELECT wkt FROM geometry JOIN frame_data ON hash = geometry_hash WHERE frame = 8").contains("108 7"));
        let rows = ask("SELECT group_concat(printf('%d %d %.4f %.4f', id, frame, pos_x, pos_y), char(10)) FROM trajectory_data WHERE ori_x > 0.99");
        assert_eq!(std::fs::read_to_string(text).unwrap(), format!("# framerate: 0.5\n# id frame x/m y/m\n{rows}\n"));
        assert!(rows.starts_with("7 0 101.0000 2.0000\n9 0 111.0000 5.0000\n7 1 103.000") && rows.contains("\n7 8 11"), "{rows}");
    }
}

#[test]
fn an_animation_shows_an_agent_on_its_way() {
    let folder = tempfile::tempdir().unwrap();
    record(on_cpu(), 10, &[&folder.path().join("a.gif")]);
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let frames =
        options.read_info(std::fs::File::open(folder.path().join("a.gif")).unwrap()).unwrap();
    let orange_column = |frame: gif::Frame| {
        frame
            .buffer
            .chunks(4)
            .position(|it| it == [251, 146, 60, 255])
            .map(|it| it % usize::from(frame.width))
    };
    let columns: Vec<usize> =
        frames.into_iter().filter_map(|it| orange_column(it.unwrap())).collect();
    assert!(
        columns.len() >= 18 && columns.windows(2).every(|it| (35..43).contains(&(it[1] - it[0]))),
        "{columns:?}"
    );
}

#[test]
fn a_density_map_is_brightest_where_the_crowd_stands() {
    let agents = (0..100).map(|it| {
        format!(
            "{{ position = [{}, {}] }}",
            1.25 + f64::from(it % 10) / 2.0,
            2.25 + f64::from(it / 10) / 2.0
        )
    });
    let tables = format!(
        "world.walkable = 'POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0))'\nagents = [{}]",
        agents.collect::<Vec<_>>().join(",")
    );
    let (mut run, mut grid) = (start(&tables, on_cpu()), DensityGrid::new(0.5));
    (0..3).for_each(|_| grid.observe(&run.frame().unwrap()));
    assert!((grid.at([3.3, 4.4]) - 4.0).abs() < 1e-6 && grid.at([15.0, 5.0]) == 0.0);
    let map = tiny_skia::Pixmap::decode_png(
        &throng::output::density_map(&grid, run.simulation().world()).unwrap(),
    )
    .unwrap();
    assert!(map.pixel(220, 330).unwrap().red() > 240 && map.pixel(900, 330).unwrap().red() < 40);
}

#[test]
fn a_recording_that_is_not_finished_leaves_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut run) = (folder.path().join("a.csv"), start(SCENE, on_cpu()));
    std::fs::write(&path, "earlier").unwrap();
    let mut recorder = Recorder::new(&run, 1).unwrap();
    recorder.add(&path).unwrap();
    assert_says(recorder.add(&path), &["twice"]);
    recorder.record(&mut run).unwrap();
    drop(recorder);
    assert_eq!(
        (
            std::fs::read_to_string(path).unwrap().as_str(),
            folder.path().read_dir().unwrap().count()
        ),
        ("earlier", 1)
    );
}
