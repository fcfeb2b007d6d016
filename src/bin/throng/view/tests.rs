//! Works the viewer with clicks and keys, without a window.

use std::time::Duration;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Shape};
use throng::glam::DVec2;
use throng::{Backend, Simulation};

use super::viewer::Viewer;
use crate::shared::options::ScenarioOptions;

const SCENE: &str = "version = 1
    world = { walkable = 'POLYGON ((0 0, 20 0, 20 10, 0 10, 0 0))', walls = [[[10, 0], [10, 4]], [[10, 6], [10, 10]]] }
    doors = [{ name = 'door', line = [[10, 4], [10, 6]] }]
    agents = [
        { position = [2, 5], goal = [18, 5], group = 'pair' },
        { position = [2, 6], goal = [18, 6], group = 'pair' },
        { position = [2, 1] },
    ]";

struct User {
    viewer: Viewer,
    context: egui::Context,
    /// The texts of the last frame.
    texts: Vec<(String, Rect)>,
    folder: tempfile::TempDir,
}

impl User {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("scene.toml");
        std::fs::write(&path, SCENE).unwrap();
        let viewer = Viewer::new(
            ScenarioOptions::named(path.to_str().unwrap()),
            Simulation::builder().backend(Backend::Cpu),
        );
        let mut user = Self {
            viewer: viewer.unwrap(),
            context: Default::default(),
            texts: Vec::new(),
            folder,
        };
        user.frame(Vec::new(), 0.0);
        user.frame(Vec::new(), 0.0);
        user
    }

    fn frame(&mut self, events: Vec<Event>, seconds: f64) {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, egui::vec2(1280.0, 800.0)));
        let (input, mut elapsed) = (
            egui::RawInput { screen_rect, events, ..Default::default() },
            Duration::from_secs_f64(seconds),
        );
        let mut output =
            self.context.run_ui(input, |ui| self.viewer.frame(ui, std::mem::take(&mut elapsed)));
        output.textures_delta.clear();
        let mut shapes: Vec<Shape> = output.shapes.into_iter().map(|it| it.shape).collect();
        self.texts.clear();
        while let Some(shape) = shapes.pop() {
            match shape {
                Shape::Text(text) => {
                    self.texts.push((text.galley.text().into(), text.visual_bounding_rect()))
                }
                Shape::Vec(inner) => shapes.extend(inner),
                _ => {}
            }
        }
    }

    fn wait(&mut self, tenths: usize) {
        (0..tenths).for_each(|_| self.frame(Vec::new(), 0.1));
    }

    fn press(&mut self, key: Key) {
        let event = |pressed| Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers: Modifiers::NONE,
        };
        self.frame(vec![event(true), event(false)], 0.0);
    }

    fn drag(&mut self, [from, to]: [Pos2; 2], button: PointerButton) {
        let at = |pos, pressed| Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: Modifiers::NONE,
        };
        for event in [
            Event::PointerMoved(from),
            at(from, true),
            Event::PointerMoved(to),
            at(to, false),
            Event::PointerGone,
            Event::PointerGone,
        ] {
            self.frame(vec![event], 0.0);
        }
    }

    fn click(&mut self, point: [f64; 2], button: PointerButton) {
        self.drag([self.viewer.camera.to_window(point.into()); 2], button);
    }

    #[track_caller]
    fn find(&self, text: &str) -> Rect {
        let found = self.texts.iter().filter(|it| it.0.contains(text)).min_by_key(|it| it.0.len());
        found.unwrap_or_else(|| panic!("{text:?} is not among {:?}", self.texts)).1
    }

    fn choose(&mut self, text: &str) {
        self.drag([self.find(text).center(); 2], PointerButton::Primary);
    }

    fn positions(&mut self) -> Vec<DVec2> {
        self.viewer.playback.run.frame().unwrap().agents().iter().map(|it| it.position).collect()
    }
}

#[test]
fn keys_and_buttons_pause_step_hurry_and_restart() {
    let mut user = User::new();
    user.press(Key::Space);
    user.wait(5);
    user.press(Key::N);
    user.choose("Step");
    user.find("3 agents at 0.2 s");
    user.find("steer");
    user.press(Key::Plus);
    user.choose("Play");
    user.wait(5);
    assert!((12..=13).contains(&user.viewer.playback.run.simulation().step_count()));
    user.choose("Restart");
    user.find("3 agents at 0.0 s");
    user.wait(100);
    assert!(user.viewer.playback.paused && user.viewer.playback.run.is_finished());
}

#[test]
fn dragging_pans_and_scrolling_zooms_round_the_pointer() {
    let mut user = User::new();
    let (fitted, [from, to]) =
        (user.viewer.camera, [Pos2::new(600.0, 300.0), Pos2::new(700.0, 350.0)]);
    user.drag([from, to], PointerButton::Primary);
    user.frame(vec![Event::PointerMoved(to)], 0.0);
    user.frame(vec![Event::Zoom(2.0)], 0.0);
    let camera = user.viewer.camera;
    assert!(
        camera.to_world(to).distance(fitted.to_world(from)) < 1e-3
            && camera.scale == 2.0 * fitted.scale
    );
    user.press(Key::F);
    assert_eq!(user.viewer.camera, fitted);
}

#[test]
fn clicks_shut_a_door_select_a_group_and_send_it() {
    let mut user = User::new();
    user.click([10.0, 5.0], PointerButton::Primary);
    user.click([2.0, 5.0], PointerButton::Primary);
    user.find("Of the group pair");
    user.find("candidates");
    user.wait(100);
    assert!(
        user.positions()[..2].iter().all(|it| (8.0..10.0).contains(&it.x)),
        "they wait at the door"
    );
    user.click([3.0, 8.0], PointerButton::Secondary);
    user.wait(100);
    let positions = user.positions();
    assert!(
        positions[..2].iter().all(|it| it.distance([3.0, 8.0].into()) < 1.5)
            && positions[2].y == 1.0
    );
}

#[test]
fn a_slider_acts_at_once_and_outlasts_a_restart() {
    let mut user = User::new();
    user.choose("connections");
    let label = user.find("speed, m/s");
    user.drag(
        [Pos2::new(60.0, label.center().y), Pos2::new(0.0, label.center().y)],
        PointerButton::Primary,
    );
    user.choose("Restart");
    user.wait(30);
    assert!(user.positions()[0].x < 2.6, "{:?}", user.positions());
    user.choose("Reset");
    user.wait(30);
    assert!(user.positions()[0].x > 5.0);
}

#[test]
fn a_changed_file_is_reloaded_and_a_mistake_in_it_is_shown() {
    let mut user = User::new();
    let path = user.folder.path().join("scene.toml");
    std::fs::write(&path, SCENE.replace("[2, 1] }", "[2, 1], sped = 1 }")).unwrap();
    user.wait(7);
    user.find("sped");
    user.find("3 agents");
    std::fs::write(&path, SCENE.replace("{ position = [2, 1] },", "")).unwrap();
    user.wait(7);
    user.find("2 agents");
    assert_eq!(user.viewer.playback.error, None);
    user.choose("scene.toml");
    user.choose("crosswalk");
    assert_eq!(user.viewer.playback.source.scenario, "crosswalk");
}
