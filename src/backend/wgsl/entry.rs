//! The entry point of a module: one that a file has, or one that is generated round such.

/// The name of a shader file, and of a function in it.
pub(crate) type Part = (&'static str, &'static str);

const GENERATED: &str = "run_parts";
/// What makes a function an entry point that a generated one can call.
const STAGE: &str = "@compute @workgroup_size(WORKGROUP)";
const THREAD: &str = "@builtin(global_invocation_id)";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Entry {
    /// An entry point as it is written.
    Own(Part),
    /// Each thread runs these entry points in order.
    Joined(Vec<Part>),
    /// Lists the threads for which this function is true.
    Sift(Part),
    /// Runs this entry point for those.
    Sifted(Part),
}

impl Entry {
    pub fn parts(&self) -> &[Part] {
        match self {
            Self::Own(part) | Self::Sift(part) | Self::Sifted(part) => std::slice::from_ref(part),
            Self::Joined(parts) => parts,
        }
    }

    /// The name of the entry point in the module.
    pub fn name(&self) -> &'static str {
        if let Self::Own((_, name)) = self { name } else { GENERATED }
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &'static str> {
        let sieve = match self {
            Self::Sift(_) => Some("common/sift"),
            Self::Sifted(_) => Some("common/sifted"),
            _ => None,
        };
        self.parts().iter().map(|it| it.0).chain(sieve)
    }

    /// The `code` of its files, with this as its entry point.
    pub(super) fn wrap(&self, code: String) -> String {
        let body = match self {
            Self::Own(_) => return code,
            Self::Joined(parts) => {
                parts.iter().map(|(_, name)| format!("{name}(thread); ")).collect()
            }
            Self::Sift((_, test)) => format!("if {test}(thread.x) {{ keep_thread(thread.x); }}"),
            Self::Sifted((_, name)) => format!("{name}(kept_thread(thread.x));"),
        };
        let functions = code.replace(STAGE, "").replace(THREAD, "");
        format!("{functions}{STAGE}\nfn {GENERATED}({THREAD} thread: vec3u) {{ {body} }}\n")
    }
}
