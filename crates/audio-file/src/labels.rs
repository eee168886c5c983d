//! What a file says about its audio, besides the rate and the samples.

use crate::Cues;

/// The comment by which a WAV or FLAC file says that it is AmbiX. Neither has a field for that.
const AMBIX_COMMENT: &str = "AmbiX: ACN channel order, SN3D normalisation";
const TRUE_STEREO_COMMENT: &str = "True stereo: LL, LR, RL, RR";
const HESUVI_COMMENT: &str = "Headphones: HeSuVi channel order";
const FILTER_COMMENT: &str = "Filter: its gain is part of its design";
/// The Vorbis comment that holds a FLAC file's channel mask (RFC 9639, section 8.6.2).
pub(crate) const MASK_COMMENT: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// What a file's channels are, and where it belongs on a timeline.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Labels {
    /// WAV's speaker bits, one for each channel. The channels are in the order of the bits. Many
    /// programs give any file the usual mask for its number of channels.
    pub mask: Option<u32>,
    /// The file marks itself as B-format in the FuMa convention, as `.amb` files do.
    pub fuma: bool,
    /// The file marks itself as ambisonics in ACN order with SN3D normalisation.
    pub ambix: bool,
    /// The file marks itself as a true-stereo response, or as HeSuVi's for headphones.
    pub true_stereo: bool,
    pub hesuvi: bool,
    /// The file marks itself as a filter, which keeps its gain.
    pub filter: bool,
    /// In ACN order with N3D normalisation.
    pub n3d: bool,
    /// RIFF's `IKEY` tag, where a packed matrix may give its number of inputs.
    pub keywords: Option<String>,
    pub broadcast: Broadcast,
    pub cues: Cues,
}

impl Labels {
    pub(crate) fn comment(&self) -> Option<&'static str> {
        (self.ambix.then_some(AMBIX_COMMENT))
            .or(self.true_stereo.then_some(TRUE_STEREO_COMMENT))
            .or(self.hesuvi.then_some(HESUVI_COMMENT))
            .or(self.filter.then_some(FILTER_COMMENT))
    }

    pub(crate) fn read_comment(&mut self, comment: &str) {
        self.ambix |= comment == AMBIX_COMMENT;
        self.true_stereo |= comment == TRUE_STEREO_COMMENT;
        self.hesuvi |= comment == HESUVI_COMMENT;
        self.filter |= comment == FILTER_COMMENT;
    }
}

/// The mask, if it names a speaker for each channel, or all of 9.1.6 that have a bit.
pub(crate) fn fitting_mask(mask: u32, channels: usize) -> Option<u32> {
    const SPEAKERS: u32 = 18;
    let is_whole = mask >> SPEAKERS == 0 && mask.count_ones() as usize == channels;
    (is_whole || (mask, channels) == (0x2_d6ff, 16)).then_some(mask)
}

/// A broadcast WAV's timecode and description: its `bext` chunk (EBU Tech 3285), and its iXML.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Broadcast {
    pub(crate) bext: Option<Vec<u8>>,
    pub(crate) ixml: Option<Vec<u8>>,
}

impl Broadcast {
    const DESCRIPTION_BYTES: usize = 256;
    pub(crate) const TIME_REFERENCE: usize = 338;
    pub(crate) const VERSION: usize = 346;
    const LOUDNESS: std::ops::Range<usize> = 412..422;

    pub fn description(&self) -> Option<String> {
        Some(text(self.bext.as_ref()?.get(..Self::DESCRIPTION_BYTES)?)).filter(|it| !it.is_empty())
    }

    /// When the first frame was recorded, in frames since midnight.
    pub fn time_reference(&self) -> Option<u64> {
        Some(u64::from_le_bytes(*self.bext.as_ref()?.get(Self::TIME_REFERENCE..)?.first_chunk()?))
    }

    /// The same time of day, for audio that has been converted to another rate.
    pub fn at_rate(mut self, from: u32, to: u32) -> Self {
        if from == to {
            return self;
        }
        if let (Some(frames), Some(bext)) = (self.time_reference(), &mut self.bext) {
            let [frames, from, to] = [frames, from.into(), to.into()].map(u128::from);
            let frames = ((frames * to + from / 2) / from) as u64;
            bext[Self::TIME_REFERENCE..][..8].copy_from_slice(&frames.to_le_bytes());
        }
        // iXML's own timestamp states its rate, and stays true.
        if let Some(ixml) = &mut self.ixml {
            remove_elements(ixml, |name| name == "FILE_SAMPLE_RATE" || name == "BEXT");
        }
        self
    }

    /// What stays true once the audio has been processed: not its loudness, and not its list of
    /// tracks unless the channels are the same.
    pub fn after_processing(mut self, same_channels: bool) -> Self {
        const NOT_MEASURED: [u8; 2] = 0x7fff_u16.to_le_bytes();
        if let Some(bext) = &mut self.bext
            && bext.get(Self::VERSION).is_some_and(|&version| version >= 2)
            && let Some(loudness) = bext.get_mut(Self::LOUDNESS)
        {
            loudness.as_chunks_mut().0.fill(NOT_MEASURED);
        }
        if let Some(ixml) = &mut self.ixml {
            let is_stale =
                |name: &str| name == "LOUDNESS" || name == "TRACK_LIST" && !same_channels;
            remove_elements(ixml, is_stale);
        }
        self
    }
}

/// XML that does not parse stays as it is, as no reader will use it.
fn remove_elements(xml: &mut Vec<u8>, is_stale: impl Fn(&str) -> bool) {
    let mut text = text(xml);
    // The parser recurses, so the limit keeps it off the end of the stack.
    let options = roxmltree::ParsingOptions { nodes_limit: 2000, ..Default::default() };
    let Ok(document) = roxmltree::Document::parse_with_options(&text, options) else { return };
    let is_stale = |node: &roxmltree::Node| is_stale(node.tag_name().name());
    let outermost = document
        .descendants()
        .filter(is_stale)
        .filter(|it| !it.ancestors().skip(1).any(|it| is_stale(&it)));
    let ranges: Vec<_> = outermost.map(|element| element.range()).collect();
    if !ranges.is_empty() {
        ranges.into_iter().rev().for_each(|range| text.replace_range(range, ""));
        *xml = text.into_bytes();
    }
}

/// A field of text that ends at its first zero byte.
pub(crate) fn text(field: &[u8]) -> String {
    crate::text::decode(field.split(|&byte| byte == 0).next().unwrap_or_default()).trim().to_owned()
}
