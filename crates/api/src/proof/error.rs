//! Why a proof is refused.

/// Why the checker refused a [proof](crate::Options::with_proof). Steps are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProofError {
    /// A split or the evidence of a leaf does not hold for this instance.
    #[error("step {step} of the proof does not hold: {cause}")]
    Invalid {
        /// The step.
        step: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// The steps end before every case is dealt with.
    #[error("the proof ends before all of its cases are dealt with")]
    Incomplete,
    /// There are more steps than cases.
    #[error("step {step} of the proof belongs to no case")]
    Surplus {
        /// The first step that is left over.
        step: usize,
    },
    /// The proof passes a limit on its size.
    #[error("the proof has more than {limit} {what}")]
    TooLarge {
        /// What was being counted.
        what: &'static str,
        /// The most that is accepted.
        limit: u64,
    },
}

/// What a problem's rules find wrong with a step. The replay adds which step that is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// It does not hold, for this cause.
    Invalid(&'static str),
    /// It takes the proof past a limit.
    TooLarge {
        /// What was being counted.
        what: &'static str,
        /// The most that is accepted.
        limit: u64,
    },
}

impl Flaw {
    /// Passes only if a condition holds.
    ///
    /// # Errors
    ///
    /// `cause`, which says what is wrong if it does not.
    pub fn unless(holds: bool, cause: &'static str) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::Invalid(cause)) }
    }

    /// The error for this flaw in that step.
    pub fn at(self, step: usize) -> ProofError {
        match self {
            Self::Invalid(cause) => ProofError::Invalid { step, cause },
            Self::TooLarge { what, limit } => ProofError::TooLarge { what, limit },
        }
    }
}
