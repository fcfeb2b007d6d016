//! Well-known text, as far as it describes areas.
//!
//! It takes what programs export and people type, and says where in the text a mistake is.

use geo::{Coord, LineString, MultiPolygon, Polygon};

use super::area::{bounds_of, point};
use super::drawing::Drawing;
use super::units::Units;
use crate::error::{Error, Result, excerpt, hint, invalid};
use crate::limits::MAX_VERTICES;

/// How deep collections can be within each other.
const MAX_NESTING: usize = 64;
const KINDS: [&str; 3] = ["POLYGON", "MULTIPOLYGON", "GEOMETRYCOLLECTION"];
const OTHER_KINDS: [&str; 4] = ["POINT", "MULTIPOINT", "LINESTRING", "MULTILINESTRING"];

pub(super) fn write(shape: &MultiPolygon) -> String {
    let list = |items: Vec<String>| format!("({})", items.join(","));
    let ring =
        |ring: &LineString| list(ring.coords().map(|at| format!("{} {}", at.x, at.y)).collect());
    let polygon =
        |it: &Polygon| list([it.exterior()].into_iter().chain(it.interiors()).map(ring).collect());
    match &shape.0[..] {
        [] => "POLYGON EMPTY".into(),
        [one] => format!("POLYGON{}", polygon(one)),
        several => format!("MULTIPOLYGON{}", list(several.iter().map(polygon).collect())),
    }
}

/// The polygons of all the geometries in `text`, which is in `units`.
#[cfg(feature = "scenario")]
pub(crate) fn read(text: &str, units: Units) -> Result<Drawing> {
    read_as(text, units, false)
}

/// The same for a floor plan, which may be the five collections of JuPedSim's dxf2wkt.
pub(crate) fn read_plan(text: &str, units: Units) -> Result<Drawing> {
    read_as(text, units, true)
}

fn read_as(text: &str, units: Units, is_plan: bool) -> Result<Drawing> {
    let drawing = Drawing { units, ..Drawing::default() };
    let mut reader = Reader { rest: text, drawing, ..Reader::default() };
    if let Err(error) = reader.all().and_then(|()| reader.keep_polygons(is_plan)) {
        let before = &text[..text.len() - reader.rest.trim_start().len()];
        let (line, column) = before
            .split('\n')
            .zip(1..)
            .last()
            .map_or((1, 0), |(it, line)| (line, it.chars().count()));
        return Err(error.at(format!("line {line}, column {} of the WKT", column + 1)));
    }
    let corners = reader.drawing.polygons.iter().flat_map(|it| it.exterior().coords());
    let [min, max] = bounds_of(corners.map(|&it| point(it))).unwrap_or_default();
    if reader.degrees && (max - min).max_element() < units.to_metres(0.5) {
        invalid!("the WKT is in degrees (SRID=4326), but an area is in metres; project it first");
    }
    Ok(reader.drawing)
}

#[derive(Default)]
struct Reader<'a> {
    rest: &'a str,
    drawing: Drawing,
    vertices: usize,
    /// Whether it says that it is in longitude and latitude.
    degrees: bool,
    /// How many geometries the text has that are in no collection.
    roots: usize,
    /// The geometries that are directly in those.
    members: Vec<Member>,
    /// The first geometry that is no area: its kind, and the text from there on.
    other: Option<(String, &'a str)>,
}

/// A member of the outermost collection, and how many geometries it holds.
#[derive(Clone, Copy, Default)]
struct Member {
    is_collection: bool,
    polygons: usize,
    others: usize,
}

impl<'a> Reader<'a> {
    /// The next word, number or sign, and what follows it.
    fn peek(&self) -> (&'a str, &'a str) {
        let is_sign = |letter| "(),;=\"'".contains(letter);
        let rest = self.rest.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
        let end = rest.find(|it: char| it.is_whitespace() || is_sign(it)).unwrap_or(rest.len());
        rest.split_at(if rest.starts_with(is_sign) { 1 } else { end })
    }

    fn next(&mut self) -> &'a str {
        let token;
        (token, self.rest) = self.peek();
        token
    }

    /// Takes the next token if it is one of `words`.
    fn take(&mut self, words: &[&str]) -> bool {
        let token = self.peek().0;
        words.iter().any(|it| it.eq_ignore_ascii_case(token)) && !self.next().is_empty()
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        match self.peek().0 {
            "" => invalid!("this is not valid WKT: it ends where {what} should come"),
            found => invalid!("this is not valid WKT: expected {what}, found {:?}", excerpt(found)),
        }
    }

    fn all(&mut self) -> Result<()> {
        // A table with one column, as map programs export it, has a head and quotes.
        self.take(&["WKT", "geometry", "geom"]);
        loop {
            while self.take(&["\"", "'", ";", ","]) {}
            if self.peek().0.is_empty() {
                return Ok(());
            }
            if self.take(&["SRID"]) {
                if !self.take(&["="]) {
                    return self.expected("=");
                }
                self.degrees |= self.next() == "4326";
            } else {
                self.geometry(0, false)?;
            }
        }
    }

    /// Leaves out what dxf2wkt writes after the walkable area, or else refuses all but polygons.
    ///
    /// Its collections are the walkable area, the exits, the start areas, the waypoints and the
    /// journeys. Journeys are lines, so five collections of polygons are something else.
    fn keep_polygons(&mut self, is_plan: bool) -> Result<()> {
        if let [walkable, exits, starts, waypoints, journeys] = self.members[..]
            && let rest = [exits, starts, waypoints, journeys]
            && is_plan
            && self.roots == 1
            && rest.iter().all(|it| it.is_collection)
            && walkable.polygons > 0
            && walkable.others + journeys.polygons == 0
        {
            self.drawing.polygons.truncate(walkable.polygons);
            self.drawing.heights.truncate(walkable.polygons);
            self.drawing.left_out = Some(rest.map(|it| it.polygons + it.others));
        } else if let Some((kind, rest)) = &self.other {
            self.rest = rest;
            invalid!("the WKT holds a {kind}, but an area is made of polygons only");
        }
        Ok(())
    }

    /// With `is_measured`, the third number of a point is a measure (M) and not a height.
    fn geometry(&mut self, depth: usize, mut is_measured: bool) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(Error::Limit(format!(
                "the WKT nests more than {MAX_NESTING} collections deep"
            )));
        }
        let word = excerpt(self.peek().0).to_uppercase();
        let kind = word.trim_end_matches('M').trim_end_matches('Z');
        if OTHER_KINDS.contains(&kind) {
            self.other.get_or_insert((kind.into(), self.rest));
        } else if !KINDS.contains(&kind) {
            invalid!(
                "this is not valid WKT: {word:?} is no kind of area{}",
                hint(&word, KINDS.into_iter())
            );
        }
        self.next();
        if self.take(&["M"]) || &word[kind.len()..] == "M" {
            is_measured = true;
        } else if self.take(&["Z", "ZM"]) || word != kind {
            is_measured = false;
        }
        match depth {
            0 => self.roots += 1,
            1 => {
                let is_collection = kind == "GEOMETRYCOLLECTION";
                self.members.push(Member { is_collection, ..Member::default() });
            }
            _ => {}
        }
        match kind {
            "POLYGON" => self.polygon(is_measured),
            "MULTIPOLYGON" => self.list(&mut |reader| reader.polygon(is_measured)),
            "GEOMETRYCOLLECTION" => {
                self.list(&mut |reader| reader.geometry(depth + 1, is_measured))
            }
            _ => self.skip_other(),
        }
    }

    /// Passes over the points of a geometry that is no area.
    fn skip_other(&mut self) -> Result<()> {
        self.members.last_mut().into_iter().for_each(|it| it.others += 1);
        if self.take(&["EMPTY"]) {
            return Ok(());
        } else if !self.take(&["("]) {
            return self.expected("(");
        }
        let mut open = 1_usize;
        while open > 0 {
            match self.next() {
                "(" => open += 1,
                ")" => open -= 1,
                "" => return self.expected(")"),
                _ => {}
            }
        }
        Ok(())
    }

    fn list(&mut self, item: &mut dyn FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if self.take(&["EMPTY"]) {
            return Ok(());
        } else if !self.take(&["("]) {
            return self.expected("(");
        }
        item(self)?;
        while self.take(&[","]) {
            item(self)?;
        }
        if self.take(&[")"]) { Ok(()) } else { self.expected("a comma or )") }
    }

    fn polygon(&mut self, is_measured: bool) -> Result<()> {
        let mut rings = Vec::new();
        self.list(&mut |reader| reader.ring(is_measured).map(|ring| rings.push(ring)))?;
        let mut rings = rings.into_iter();
        if let Some((outline, heights)) = rings.next() {
            self.drawing.polygons.push(Polygon::new(outline, rings.map(|it| it.0).collect()));
            self.drawing.heights.push(heights);
            self.members.last_mut().into_iter().for_each(|it| it.polygons += 1);
        }
        Ok(())
    }

    /// A ring in metres, and the height of each point if they have any.
    fn ring(&mut self, is_measured: bool) -> Result<(LineString, Vec<f64>)> {
        let (mut points, mut heights, mut size) = (Vec::new(), Vec::new(), None);
        let units = self.drawing.units;
        self.list(&mut |reader| {
            let numbers: Vec<f64> = std::iter::from_fn(|| reader.number()).take(4).collect();
            let &[x, y, ..] = &numbers[..] else {
                return reader.expected("a number (each point is `x y`, with decimal points)");
            };
            // Otherwise a missing comma would drop a point.
            if *size.get_or_insert(numbers.len()) != numbers.len() {
                invalid!("this is not valid WKT: the points of a ring differ in size; is a comma missing?");
            }
            reader.vertices += 1;
            if reader.vertices > MAX_VERTICES {
                return Err(Error::Limit(format!("the area has more vertices than the limit of {MAX_VERTICES}")));
            }
            points.push(Coord { x: units.to_metres(x), y: units.to_metres(y) });
            heights.extend(numbers.get(2).filter(|_| !is_measured).map(|&it| units.to_metres(it)));
            Ok(())
        })?;
        Ok((LineString(points), heights))
    }

    fn number(&mut self) -> Option<f64> {
        self.peek().0.replace('−', "-").parse().ok().inspect(|_| _ = self.next())
    }
}
