//! What the subcommands share.

pub mod options;
pub mod printing;

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
