//! Numbers as people and spreadsheets write them.

/// A finite number with a decimal point or a decimal comma. Thousands may be marked by spaces, by
/// apostrophes, or by the mark that the decimals do not use.
pub(crate) fn decimal(text: &str) -> Option<f64> {
    let text = text.trim();
    let number = text.parse().ok().or_else(|| plain(text)?.parse().ok());
    number.filter(|number: &f64| number.is_finite())
}

fn plain(text: &str) -> Option<String> {
    let text = text.trim_start_matches('\'').replace(['\u{2212}', '\u{2013}'], "-");
    let (whole, fraction) = text.rsplit_once(['.', ',']).unwrap_or((&text, ""));
    let mark = text[whole.len()..].chars().next();
    let is_grouping = |c: char| (c.is_whitespace() || ".,'\u{2019}".contains(c)) && Some(c) != mark;
    let groups: Vec<&str> = whole.split(is_grouping).collect();
    groups[1..].iter().all(|group| group.len() == 3).then(|| match mark {
        Some(_) => format!("{}.{fraction}", groups.concat()),
        None => groups.concat(),
    })
}

/// A coordinate as a number, or in degrees, minutes and seconds. It may carry one of its two
/// `hemispheres`, the positive one first.
pub(crate) fn coordinate(text: &str, hemispheres: [char; 2]) -> Option<f64> {
    if let Some(number) = decimal(text) {
        return Some(number);
    }
    let text = text.trim().to_uppercase().replace('\u{2212}', "-");
    let without = |letter| text.strip_prefix(letter).or_else(|| text.strip_suffix(letter));
    let (sign, size) = match hemispheres.map(without) {
        [Some(size), _] => (1.0, size),
        [_, Some(size)] => (-1.0, size),
        _ => text.strip_prefix('-').map_or((1.0, &*text), |size| (-1.0, size)),
    };
    let is_mark =
        |c: char| c.is_whitespace() || "°º'\"\u{2019}\u{201d}\u{2032}\u{2033}".contains(c);
    let parts = size.split(is_mark).filter(|part| !part.is_empty()).map(decimal);
    let parts: Vec<f64> = parts.collect::<Option<_>>()?;
    let (_, leading) = parts.split_last()?;
    let is_angle = parts.len() <= 3
        && parts.iter().all(|part| part.is_sign_positive())
        && leading.iter().all(|part| part.fract() == 0.0)
        && parts[1..].iter().all(|&part| part < 60.0);
    is_angle.then(|| sign * parts.iter().zip([1.0, 60.0, 3600.0]).map(|(n, d)| n / d).sum::<f64>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_locale_gives_the_same_number() {
        let spellings =
            ["-5712345.5", "-5712345,5", "-5.712.345,5", "-5,712,345.5", "−5 712 345,5"];
        assert_eq!(spellings.map(decimal), [Some(-5_712_345.5); 5]);
        assert_eq!(decimal("5,25E+01"), Some(52.5));
    }

    #[test]
    fn a_number_that_a_spreadsheet_has_mangled_is_no_number() {
        assert_eq!(["52.123.456", "52,1,5", "5 2", "NaN", "inf", ""].map(decimal), [None; 6]);
    }

    #[test]
    fn an_angle_may_have_minutes_and_its_own_hemisphere_but_no_other() {
        let latitude = |text| coordinate(text, ['N', 'S']);
        let spellings = ["35°22'30\"S", "S 35 22.5", "-35° 22′ 30″", "35,375° s"];
        assert_eq!(spellings.map(latitude), [Some(-35.375); 4]);
        assert_eq!(["35.375 E", "-35.375 S", "35°61'", "35.5°10'"].map(latitude), [None; 4]);
    }
}
