//! Markup that can be made only from literals, so that all other text is escaped.

use std::fmt::{self, Display};

/// Like `format!`, with `{}` alone. `concat!` keeps the template from capturing variables.
macro_rules! html {
    ($template:literal $(, $part:expr)* $(,)?) => {
        $crate::page::markup::Html::trusted(format!(
            concat!($template) $(, $crate::page::markup::Part::markup(&$part))*
        ))
    };
}
pub(super) use html;

#[derive(Debug, Clone, Default)]
pub struct Html(String);

impl Html {
    /// For [`html!`] and the style sheet.
    pub fn trusted(markup: String) -> Self {
        Self(markup)
    }

    pub fn add(&mut self, more: Self) {
        self.0.push_str(&more.0);
    }
}

impl Display for Html {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// What can stand in a template: between tags, or in an attribute in either kind of quotes.
pub trait Part {
    fn markup(&self) -> String;
}

impl Part for Html {
    fn markup(&self) -> String {
        self.0.clone()
    }
}

impl Part for str {
    fn markup(&self) -> String {
        let escapes =
            [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
        escapes.into_iter().fold(self.to_owned(), |text, (from, to)| text.replace(from, to))
    }
}

impl Part for String {
    fn markup(&self) -> String {
        self.as_str().markup()
    }
}

/// A coordinate in a drawing.
impl Part for f64 {
    fn markup(&self) -> String {
        ((self * 10.0).round() / 10.0 + 0.0).to_string()
    }
}

impl<T: Part + ?Sized> Part for &T {
    fn markup(&self) -> String {
        T::markup(self)
    }
}

impl<T: Part> Part for Option<T> {
    fn markup(&self) -> String {
        self.as_ref().map(T::markup).unwrap_or_default()
    }
}

#[cfg(test)]
#[test]
fn text_is_escaped_once_however_deep_it_is_nested() {
    let inner = html!("<i title='{}'>{}</i>", "'\"", "<b>&amp;");
    let expected = "<p><i title='&#39;&quot;'>&lt;b&gt;&amp;amp;</i></p>";
    assert_eq!(html!("<p>{}</p>", inner).to_string(), expected);
}
