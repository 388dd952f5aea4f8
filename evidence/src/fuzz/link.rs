//! What comes down a board's serial line.

use std::collections::VecDeque;
use std::path::Path;
use std::time::Duration;
use std::{fs, io};

use headstack_host::link::{Deframer, Link, Port, frame};
use headstack_spec::link::{VERSION, verdict};

use super::{Folders, Parser};
use crate::Result;

pub fn parsers(folders: &mut Folders) -> Result<Vec<Parser>> {
    let reply = |data: &[u16]| {
        let first = u16::from_le_bytes([VERSION, verdict::ACCEPTED]);
        [&[first, 0, 0x7E7D, 0], data, &[0]].concat()
    };
    let replies = [reply(&[1]), reply(&[1, 2, 3, 4]), reply(&[])];
    let framed = replies.iter().flat_map(|words| frame(words)).collect();
    let counted = replies
        .iter()
        .flat_map(|words| [&[words.len() as u16], &words[..]].concat());
    let counted = counted.flat_map(u16::to_le_bytes).collect();
    Ok(vec![
        Parser::new(
            "Link, bytes",
            folders.path("line")?,
            vec![framed],
            3000,
            read_line,
        ),
        Parser::new(
            "Link, replies",
            folders.path("replies")?,
            vec![counted],
            10_000,
            read_replies,
        ),
    ])
}

/// A line that repeats some bytes for ever.
struct Babble(std::iter::Cycle<std::vec::IntoIter<u8>>);

impl Port for Babble {
    fn send(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn receive(&mut self, bytes: &mut [u8], _: Duration) -> io::Result<usize> {
        Ok(bytes
            .iter_mut()
            .zip(&mut self.0)
            .map(|(to, byte)| *to = byte)
            .count())
    }
}

/// Each frame that is found comes through another framing, and the link gives up on a babbling line.
fn read_line(path: &Path) -> Result<()> {
    let frames = |line: &[u8]| {
        let mut deframer = Deframer::default();
        let frames = line.iter().filter_map(|&byte| deframer.push(byte));
        frames.collect::<Option<Vec<_>>>()
    };
    let line = fs::read(path)?;
    let _ = Link::open(Box::new(Babble(line.clone().into_iter().cycle())));
    for words in frames(&line).ok_or("a frame is damaged")? {
        assert_eq!(frames(&frame(&words)), Some(vec![words]));
    }
    Ok(())
}

/// A board that frames its replies well, whatever they say. Each is a count and then its words,
/// of which the second is added to the request's sequence number.
struct Board {
    words: VecDeque<u16>,
    line: VecDeque<u8>,
}

impl Port for Board {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut deframer = Deframer::default();
        let request = bytes.iter().find_map(|&byte| deframer.push(byte)?);
        if let Some(count) = self.words.pop_front() {
            let count = usize::from(count).min(self.words.len());
            let mut reply: Vec<u16> = self.words.drain(..count).collect();
            if let Some(sequence) = reply.get_mut(1) {
                *sequence = sequence.wrapping_add(request.expect("a request is whole")[1]);
            }
            self.line.extend(frame(&reply));
        }
        Ok(())
    }

    fn receive(&mut self, bytes: &mut [u8], _: Duration) -> io::Result<usize> {
        io::Read::read(&mut self.line, bytes)
    }
}

fn read_replies(path: &Path) -> Result<()> {
    let bytes = fs::read(path)?;
    let mut link = Link::open(Box::new(Board {
        words: (bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes)).collect(),
        line: VecDeque::new(),
    }))?;
    link.words::<4>(0)?;
    Ok(link.write(0, &[1, 2])?)
}
