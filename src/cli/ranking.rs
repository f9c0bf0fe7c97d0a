//! The flag that chooses the ranking.

use std::path::Path;

use turnaj::{Error, Index, Rank};

#[derive(clap::Args)]
pub struct RankFlag {
    /// How to rank: best or bm25 [default: best, but bm25 for --lang plain]
    #[arg(long, value_name = "NAME")]
    rank: Option<Rank>,
}

impl RankFlag {
    /// The index in `folder`, ranking as the flag says.
    pub fn open(&self, folder: &Path) -> Result<Index, Error> {
        let index = Index::open(folder)?;
        Ok(match self.rank {
            Some(rank) => index.with_rank(rank),
            None => index,
        })
    }
}
