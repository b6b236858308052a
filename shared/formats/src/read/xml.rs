//! XML as a tree, within the limits. Namespaces and case are ignored, and neither a document's own
//! entities nor anything outside it is ever expanded.

use std::path::Path;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::Error;
use crate::content::check_tree;
use crate::error::quoted;

#[derive(Debug, Default)]
pub(super) struct Element {
    pub name: String,
    pub text: String,
    pub children: Vec<Element>,
    pub file_line: usize,
    attributes: Vec<(String, String)>,
}

impl Element {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn attribute(&self, key: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(own, _)| own.eq_ignore_ascii_case(key));
        found.map(|(_, value)| value.trim())
    }

    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.is(name))
    }

    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.is(name))
    }

    /// The outermost elements of a name at any depth, in file order. This one may be among them.
    pub fn find(&self, name: &str) -> Vec<&Element> {
        if self.is(name) {
            return vec![self];
        }
        self.children.iter().flat_map(|child| child.find(name)).collect()
    }
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Element, Error> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().allow_dangling_amp = true;
    reader.config_mut().expand_empty_elements = true;
    let (mut parents, mut current) = (Vec::new(), Element::default());
    let (mut file_line, mut counted, mut nodes) = (1, 0, 0);
    loop {
        let offset = (reader.buffer_position() as usize).clamp(counted, text.len());
        file_line += text.as_bytes()[counted..offset].iter().filter(|&&b| b == b'\n').count();
        counted = offset;
        let fault =
            |cause| Error::damaged(path, format!("not valid XML: {cause}")).at_line(file_line);
        match reader.read_event().map_err(|error| fault(error.to_string()))? {
            Event::Start(start) => {
                let child = element(&start, file_line).map_err(fault)?;
                nodes += 1 + child.attributes.len();
                parents.push(std::mem::replace(&mut current, child));
                check_tree(path, parents.len(), nodes)?;
            }
            Event::End(_) => {
                let parent = parents.pop().ok_or_else(|| fault("a stray end tag".into()))?;
                let child = std::mem::replace(&mut current, parent);
                current.children.push(child);
            }
            Event::Text(text) => current.text.push_str(&text),
            Event::CData(text) => current.text.push_str(&text),
            Event::GeneralRef(name) => current.text.push_str(&unescaped(&format!("&{};", &*name))),
            Event::Eof if !parents.is_empty() => {
                return Err(fault(format!("the file ends inside {}", quoted(&current.name))));
            }
            Event::Eof => {
                let root = <[Element; 1]>::try_from(current.children).map(|[root]| root);
                return root.map_err(|all| fault(format!("it has {} root elements", all.len())));
            }
            _ => {}
        }
    }
}

fn element(start: &BytesStart, file_line: usize) -> Result<Element, String> {
    let mut attributes = Vec::new();
    // The check for repeated keys takes quadratic time.
    for attribute in start.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        attributes.push((attribute.key.0.to_owned(), unescaped(&attribute.value)));
    }
    let name = start.local_name().as_ref().to_owned();
    Ok(Element { name, attributes, file_line, ..Element::default() })
}

/// What is no known entity, such as the `&` of "Smith & Sons", stays as it was written.
fn unescaped(text: &str) -> String {
    unescape(text).unwrap_or(text.into()).into_owned()
}
