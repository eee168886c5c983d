//! A host's stream of state.

use std::io::{self, Read, Write};

use overhall_preset::Purpose;
use vst3::ComRef;
use vst3::Steinberg::Vst::{
    IAttributeListTrait, IStreamAttributes, IStreamAttributesTrait, PresetAttributes, String128,
};
use vst3::Steinberg::{IBStream, IBStreamTrait, int32, kResultOk};

pub struct Stream<'a>(pub ComRef<'a, IBStream>);

impl Stream<'_> {
    /// A project, unless the host says that it is anything else.
    pub fn purpose(&self) -> Purpose {
        let mut kind: String128 = [0; 128];
        // SAFETY: the list is the stream's own, and the size is that of the place.
        let is_stated = self.0.cast::<IStreamAttributes>().is_some_and(|stream| unsafe {
            ComRef::from_raw(stream.getAttributes()).is_some_and(|list| {
                let size = size_of_val(&kind) as u32;
                list.getString(PresetAttributes::kStateType, kind.as_mut_ptr(), size) == kResultOk
            })
        });
        let text = kind.iter().map(|&unit| unit as u16).take_while(|&unit| unit != 0);
        if is_stated && !text.eq("Project".encode_utf16()) {
            Purpose::Preset
        } else {
            Purpose::Project
        }
    }
}

impl Read for Stream<'_> {
    /// Some hosts report the end of the stream as a failure, so only the count is believed.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (most, mut count) = (bytes.len().min(int32::MAX as usize) as int32, 0);
        // SAFETY: the place has at least that size.
        unsafe { self.0.read(bytes.as_mut_ptr().cast(), most, &mut count) };
        Ok(count.clamp(0, most) as usize)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let most = bytes.len().min(int32::MAX as usize) as int32;
        // A host that succeeds without giving a count has taken it all.
        let mut count = most;
        // SAFETY: the place has at least that size, and is only read.
        let result = unsafe { self.0.write(bytes.as_ptr().cast_mut().cast(), most, &mut count) };
        if result == kResultOk {
            Ok(count.clamp(0, most) as usize)
        } else {
            Err(io::ErrorKind::Other.into())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
