//! Lists of indices in messages.

use std::fmt;

/// Displays the first few indices of a list: `1, 2, 3, 4, 5 and 995 more`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Listing<'a>(pub &'a [usize]);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shown, rest) = self.0.split_at(self.0.len().min(5));
        for (place, index) in shown.iter().enumerate() {
            write!(f, "{}{index}", if place == 0 { "" } else { ", " })?;
        }
        if rest.is_empty() { Ok(()) } else { write!(f, " and {} more", rest.len()) }
    }
}
