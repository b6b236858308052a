//! Finds sentences anywhere in a stream of bytes.

/// The standard allows 82 characters, and real receivers write several hundred.
const MAX_SENTENCE_BYTES: usize = 1024;

/// Cuts bytes into sentences, wherever they were split on their way.
#[derive(Debug, Default)]
pub(super) struct Scanner {
    /// What has followed the last `$`, while it may still become a sentence.
    open: Option<Vec<u8>>,
    is_skipping: bool,
    /// Sentences with a wrong checksum, and runs of bytes that are no sentence.
    pub garbage: u64,
    /// The former alone.
    pub bad_checksums: u64,
}

impl Scanner {
    /// The text between `$` and `*`, as soon as a byte completes a right checksum.
    pub fn push(&mut self, byte: u8) -> Option<String> {
        match (&mut self.open, byte) {
            (_, b'$') => {
                if self.open.replace(Vec::new()).is_some() {
                    self.skip();
                }
            }
            (Some(open), b' '..=b'~') if open.len() < MAX_SENTENCE_BYTES => {
                open.push(byte);
                if matches!(open[..], [.., b'*', _, _]) {
                    return self.close();
                }
            }
            (None, b'\r' | b'\n' | b' ') => {}
            _ => {
                self.open = None;
                self.skip();
            }
        }
        None
    }

    fn close(&mut self) -> Option<String> {
        let text = String::from_utf8(self.open.take()?).ok()?;
        let (body, stated) = text.rsplit_once('*')?;
        let Ok(stated) = u8::from_str_radix(stated, 16) else {
            self.skip();
            return None;
        };
        self.is_skipping = false;
        if body.bytes().fold(0, |sum, byte| sum ^ byte) == stated {
            return Some(body.to_owned());
        }
        self.bad_checksums += 1;
        self.garbage += 1;
        None
    }

    fn skip(&mut self) {
        self.garbage += u64::from(!std::mem::replace(&mut self.is_skipping, true));
    }
}
