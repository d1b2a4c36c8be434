//! The solvers against brute force and against each other, and the checker against altered answers.

mod anytime;
mod beyond_brute_force;
mod brute_force;
mod proofs;
mod recursive;
mod rings;
mod score;
