//! Well-known text, as far as it describes areas.
//!
//! It takes what programs export and people type, and says where in the text a mistake is.

use geo::{Coord, LineString, MultiPolygon, Polygon};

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

/// The polygons of all the geometries in `text`.
pub(super) fn read(text: &str) -> Result<Vec<Polygon>> {
    let mut reader = Reader { rest: text, polygons: Vec::new(), vertices: 0, degrees: false };
    if let Err(error) = reader.all() {
        let before = &text[..text.len() - reader.rest.trim_start().len()];
        let (line, column) = before
            .split('\n')
            .zip(1..)
            .last()
            .map_or((1, 0), |(it, line)| (line, it.chars().count()));
        return Err(error.at(format!("line {line}, column {} of the WKT", column + 1)));
    }
    let shape = MultiPolygon(reader.polygons);
    let [min, max] = super::area::bounds(&shape);
    if reader.degrees && (max - min).max_element() < 0.5 {
        invalid!("the WKT is in degrees (SRID=4326), but an area is in metres; project it first");
    }
    Ok(shape.0)
}

struct Reader<'a> {
    rest: &'a str,
    polygons: Vec<Polygon>,
    vertices: usize,
    /// Whether it says that it is in longitude and latitude.
    degrees: bool,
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
                self.geometry(0)?;
            }
        }
    }

    fn geometry(&mut self, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(Error::Limit(format!(
                "the WKT nests more than {MAX_NESTING} collections deep"
            )));
        }
        let word = excerpt(self.peek().0).to_uppercase();
        let kind = word.trim_end_matches('M').trim_end_matches('Z');
        if OTHER_KINDS.contains(&kind) {
            invalid!("the WKT holds a {kind}, but an area is made of polygons only");
        } else if !KINDS.contains(&kind) {
            invalid!(
                "this is not valid WKT: {word:?} is no kind of area{}",
                hint(&word, KINDS.into_iter())
            );
        }
        self.next();
        self.take(&["Z", "M", "ZM"]);
        match kind {
            "POLYGON" => self.polygon(),
            "MULTIPOLYGON" => self.list(&mut Self::polygon),
            _ => self.list(&mut |reader| reader.geometry(depth + 1)),
        }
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

    fn polygon(&mut self) -> Result<()> {
        let mut rings = Vec::new();
        self.list(&mut |reader| reader.ring().map(|ring| rings.push(ring)))?;
        let mut rings = rings.into_iter();
        self.polygons.extend(rings.next().map(|outline| Polygon::new(outline, rings.collect())));
        Ok(())
    }

    fn ring(&mut self) -> Result<LineString> {
        let (mut points, mut size) = (Vec::new(), None);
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
            points.push(Coord { x, y });
            Ok(())
        })?;
        Ok(LineString(points))
    }

    fn number(&mut self) -> Option<f64> {
        self.peek().0.replace('−', "-").parse().ok().inspect(|_| _ = self.next())
    }
}
