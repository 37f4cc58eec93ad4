//! How far a group has read, counted in entries.
//!
//! A stream counts the entries ever added, and a group those that it has read. The difference is the
//! group's lag, but only while no entry ahead of the group has been removed. Otherwise the count is
//! worked out from the stream's two ends where that is possible, and is unknown where it is not.

use super::log::Log;
use super::rules::Rules;
use super::{Group, StreamId};
use crate::Profile;

impl Log {
    /// Whether an entry at or after `id` may have been removed singly.
    fn has_gap_from(&self, id: StreamId, rules: &Rules) -> bool {
        let deleted = self.history.max_deleted_id;
        let is_behind = deleted < self.history.first_id && !rules.notices_skipped_entries;
        self.len > 0 && deleted != StreamId::MIN && deleted >= id && !is_behind
    }

    /// How many entries were ever added with IDs up to `id`, if that can be told.
    pub(crate) fn entries_up_to(&self, id: StreamId, profile: Profile) -> Option<u64> {
        let (history, len) = (&self.history, self.recorded_len(profile) as u64);
        let (added, deleted) = (history.entries_added, history.max_deleted_id);
        let is_before_gap = id != StreamId::MIN && id < deleted;
        let has_no_gaps = deleted == StreamId::MIN || deleted < history.first_id;
        if added == 0 || (len == 0 && id <= history.last_id) {
            Some(added)
        } else if is_before_gap && Rules::of(profile).notices_skipped_entries {
            None
        } else if id >= history.last_id {
            (id == history.last_id).then_some(added)
        } else {
            let trimmed = added.wrapping_sub(len);
            (has_no_gaps && id <= history.first_id)
                .then(|| trimmed.wrapping_add((id == history.first_id).into()))
        }
    }

    /// What `group`'s counter is once it has also read the entry `id`.
    #[inline]
    pub(super) fn entries_read_after(
        &self,
        group: &Group,
        id: StreamId,
        profile: Profile,
    ) -> Option<u64> {
        let (rules, last) = (Rules::of(profile), group.last_delivered_id);
        let can_count_on = if rules.notices_skipped_entries {
            last >= self.history.first_id && !self.has_gap_from(last, rules)
        } else {
            !self.has_gap_from(id, rules)
        };
        match group.entries_read {
            Some(read) if can_count_on => read.checked_add(1),
            unchanged if self.history.entries_added == 0 => unchanged,
            _ => self.entries_up_to(id, profile),
        }
    }

    pub(crate) fn lag(&self, group: &Group, profile: Profile) -> Option<i64> {
        let (history, rules, last) = (&self.history, Rules::of(profile), group.last_delivered_id);
        let has_read_none = last < history.first_id && history.max_deleted_id < history.first_id;
        if history.entries_added == 0 {
            return Some(0);
        }
        if rules.infers_lag && (self.len == 0 || has_read_none) {
            return Some(self.recorded_len(profile) as i64);
        }
        let counted = group.entries_read.filter(|_| !self.has_gap_from(last, rules));
        let read = counted.or_else(|| self.entries_up_to(last, profile))?;
        Some(history.entries_added.wrapping_sub(read) as i64)
    }
}
