//! One section of a suite: a small program, and the marks in its comments.

use std::fmt;

use crate::sandbox::Sandbox;

#[derive(Clone)]
pub struct Case {
    /// The title, in lower case and with underscores between its words.
    pub name: String,
    /// The name and the text of each file. The entry comes first.
    pub files: Vec<(String, String)>,
    pub runs_under_node: bool,
    pub options: Vec<String>,
}

/// A line of one of the files of a case.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub file: String,
    pub number: usize,
}

impl Case {
    pub fn all_in(suite: &str) -> Vec<Case> {
        suite.split("\n## ").skip(1).map(Case::parse).collect()
    }

    pub fn parse(section: &str) -> Case {
        let title = section.lines().next().unwrap().to_lowercase();
        let words: Vec<&str> = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let files = section.split("```").skip(1).step_by(2).map(|block| {
            let (info, code) = block.split_once('\n').unwrap();
            let name = info.split_once(' ').map_or(format!("main.{info}"), |(_, name)| name.to_owned());
            (name, code.to_owned())
        });
        let options = section.split("\nWith `").skip(1).flat_map(|rest| rest.split('`').next().unwrap().split(' '));
        Case {
            name: words.join("_"),
            files: files.collect(),
            runs_under_node: !section.contains("Not run under Node"),
            options: options.map(str::to_owned).collect(),
        }
    }

    pub fn entry(&self) -> &str {
        &self.files[0].0
    }

    /// A new folder that holds the files.
    pub fn sandbox(&self) -> Sandbox {
        Sandbox::new(&self.files.iter().map(|(name, text)| (name.as_str(), text)).collect::<Vec<_>>())
    }

    pub fn lines(&self) -> impl Iterator<Item = (Line, &str)> {
        self.files.iter().flat_map(|(file, text)| {
            (1..).zip(text.lines()).map(|(number, line)| (Line { file: file.clone(), number }, line))
        })
    }

    /// Each line with a comment that starts with `mark`, and the rest of that comment.
    pub fn marks(&self, mark: &str) -> Vec<(Line, &str)> {
        self.lines().filter_map(|(line, text)| Some((line, comment(text, mark)?))).collect()
    }

    /// A copy in which `line` reads `replacement`.
    pub fn with_line(&self, line: &Line, replacement: &str) -> Case {
        let mut case = self.clone();
        let (_, text) = case.files.iter_mut().find(|(file, _)| *file == line.file).unwrap();
        let mut lines: Vec<&str> = text.split('\n').collect();
        lines[line.number - 1] = replacement;
        *text = lines.join("\n");
        case
    }
}

/// What follows `mark`, which may also stand in a comment of HTML.
fn comment<'a>(line: &'a str, mark: &str) -> Option<&'a str> {
    let (_, rest) = line.split_once(mark).or_else(|| line.split_once(&mark.replace("//", "<!--")))?;
    Some(rest.trim_end_matches("-->").trim())
}

impl fmt::Display for Line {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.number)
    }
}
