//! The bundle's Turtle, as serd reads it.

use std::path::Path;
use std::process::Command;

const CORE: &str = "http://lv2plug.in/ns/lv2core#";

/// Subject, predicate and object, without brackets, quotes or types.
pub struct Triples(Vec<[String; 3]>);

pub struct Port {
    pub symbol: String,
    pub name: String,
    /// Of its designation, its properties and its types, what follows the `#`.
    pub marks: Vec<String>,
    pub min: f32,
    pub max: f32,
    pub default: f32,
    /// By their values.
    pub choices: Vec<String>,
}

impl Port {
    pub fn is(&self, mark: &str) -> bool {
        self.marks.iter().any(|it| it == mark)
    }
}

impl Triples {
    pub fn read(file: &Path) -> Self {
        let read = Command::new("sordi").arg(file).output().expect("run `cargo xtask test`");
        assert!(read.status.success(), "{}", String::from_utf8_lossy(&read.stderr));
        let bare = |term: &str| match term.rfind('"') {
            Some(end) => serde_json::from_str(&term[..=end]).unwrap(),
            None => term.trim_matches(['<', '>']).to_owned(),
        };
        let triple = |line: &str| {
            let mut terms = line.trim_end_matches(" .").splitn(3, ' ');
            [(); 3].map(|()| bare(terms.next().unwrap()))
        };
        Self(String::from_utf8(read.stdout).unwrap().lines().map(triple).collect())
    }

    /// The objects of the predicates that end like this.
    pub fn all(&self, subject: &str, predicate: &str) -> Vec<&str> {
        let found = self.0.iter().filter(|it| it[0] == subject && it[1].ends_with(predicate));
        found.map(|it| it[2].as_str()).collect()
    }

    /// Those of the type that ends like this.
    pub fn subjects(&self, kind: &str) -> Vec<&str> {
        let found = self.0.iter().filter(|it| it[1].ends_with("#type") && it[2].ends_with(kind));
        found.map(|it| it[0].as_str()).collect()
    }

    pub fn one(&self, subject: &str, predicate: &str) -> &str {
        self.all(subject, predicate).pop().unwrap_or_default()
    }

    /// By index.
    pub fn ports(&self, plugin: &str) -> Vec<Port> {
        let number = |it: &str, predicate| self.one(it, predicate).parse().unwrap_or(0f32);
        let mut nodes = self.all(plugin, &format!("{CORE}port"));
        nodes.sort_by_key(|node| number(node, "#index") as usize);
        let port = |(index, node): (usize, &str)| {
            assert_eq!(number(node, "#index"), index as f32);
            let marks = ["#designation", "#portProperty", "#type"].map(|it| self.all(node, it));
            let mut points = self.all(node, "#scalePoint");
            points.sort_by_key(|point| number(point, "#value") as usize);
            Port {
                symbol: self.one(node, "#symbol").into(),
                name: self.one(node, "#name").into(),
                marks: marks
                    .concat()
                    .iter()
                    .map(|it| it.rsplit('#').next().unwrap().into())
                    .collect(),
                min: number(node, "#minimum"),
                max: number(node, "#maximum"),
                default: number(node, "#default"),
                choices: points.iter().map(|point| self.one(point, "#label").into()).collect(),
            }
        };
        nodes.into_iter().enumerate().map(port).collect()
    }
}
