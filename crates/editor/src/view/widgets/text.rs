//! Text that never leaves its rectangle.

use std::sync::Arc;

use egui::text::{LayoutJob, TextFormat};
use egui::{Align2, Color32, FontId, Galley, Id, Painter, Rect, Role, Sense, Ui, WidgetInfo};

use crate::view::theme;

pub struct Text {
    job: LayoutJob,
    align: Align2,
}

impl Text {
    pub fn new(text: &str, font: FontId, colour: Color32) -> Self {
        let text = in_visual_order(&text.replace(char::is_control, " "));
        let mut job = LayoutJob::single_section(text, TextFormat::simple(font, colour));
        job.wrap.max_rows = 1;
        job.wrap.break_anywhere = true;
        Self { job, align: Align2::LEFT_CENTER }
    }

    /// Small spaced capitals, for the title of a group.
    pub fn heading(text: &str, colour: Color32) -> Self {
        Self::new(&text.to_uppercase(), theme::strong(10.0), colour).spaced(1.1)
    }

    pub fn spaced(mut self, letter_spacing: f32) -> Self {
        for section in &mut self.job.sections {
            section.format.extra_letter_spacing = letter_spacing;
        }
        self
    }

    pub fn rows(mut self, rows: usize) -> Self {
        self.job.wrap.max_rows = rows;
        self.job.wrap.break_anywhere = false;
        self
    }

    /// Fills each row, if there is a word too long to wrap well.
    pub fn filling_rows(mut self, rows: usize) -> Self {
        self.job.wrap.max_rows = rows;
        self.job.wrap.break_anywhere = self.job.text.split(' ').any(|word| word.len() > 24);
        self
    }

    /// If it is too long for `width`, it loses its middle, since names often differ only at the end.
    pub fn keeping_ends(self, painter: &Painter, width: f32) -> Self {
        let whole = self.layout(painter, f32::MAX);
        if whole.size().x <= width {
            return self;
        }
        let letters: Vec<char> = self.job.text.chars().collect();
        let with = |kept: usize| {
            let (head, tail) =
                (&letters[..kept * 2 / 5], &letters[letters.len() - (kept - kept * 2 / 5)..]);
            let text = head.iter().chain(&['…']).chain(tail).collect();
            let job = LayoutJob::single_section(text, self.job.sections[0].format.clone());
            Self { job: LayoutJob { wrap: self.job.wrap.clone(), ..job }, align: self.align }
        };
        let estimate = (letters.len() as f32 * width / whole.size().x) as usize;
        let fits = |text: &Self| text.layout(painter, f32::MAX).size().x <= width;
        (1..=estimate.min(letters.len() - 1)).rev().map(with).find(fits).unwrap_or(self)
    }

    pub fn align(self, align: Align2) -> Self {
        Self { align, ..self }
    }

    pub fn centred(self) -> Self {
        self.align(Align2::CENTER_CENTER)
    }

    pub fn layout(&self, painter: &Painter, width: f32) -> Arc<Galley> {
        let mut job = self.job.clone();
        job.wrap.max_width = width.max(1.0);
        painter.layout_job(job)
    }

    /// Paints the text, ending in an ellipsis if it is too long. Returns what it covers.
    pub fn paint(&self, painter: &Painter, rect: Rect) -> Rect {
        let galley = self.layout(painter, rect.width());
        let covered = self.align.align_size_within_rect(galley.size(), rect);
        painter.galley(covered.min, galley, theme::TEXT);
        covered
    }

    /// Paints the text as a label of its own, which shows the rest in a tooltip if it is cut short.
    pub fn show(&self, ui: &Ui, rect: Rect) -> Rect {
        let covered = self.paint(ui.painter(), rect);
        let id = Id::unique(("label", rect.left() as i32, rect.top() as i32, &self.job.text));
        let response = ui.interact(covered, id, Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &self.job.text));
        if response.hovered() && self.layout(ui.painter(), rect.width()).elided {
            response.on_hover_text(&self.job.text);
        }
        covered
    }
}

/// egui writes each Hebrew or Arabic word from right to left, but sets the words from left to right.
fn in_visual_order(text: &str) -> String {
    let is_leftward = |letter: char| ('\u{590}'..='\u{8ff}').contains(&letter);
    let (mut ordered, mut rest) = (String::new(), text);
    while let Some(start) = rest.find(is_leftward) {
        let run =
            rest[start..].split(|it| !is_leftward(it) && it != ' ').next().unwrap_or_default();
        let run = run.trim_end();
        ordered += &rest[..start];
        ordered += &run.rsplit(' ').collect::<Vec<_>>().join(" ");
        rest = &rest[start + run.len()..];
    }
    ordered + rest
}

#[cfg(test)]
mod tests {
    #[test]
    fn words_that_run_leftwards_change_places_and_no_others() {
        assert_eq!(super::in_visual_order("big hall א ב ג 2 ד.wav"), "big hall ג ב א 2 ד.wav");
    }
}
