"""What every other part of the engine rests on: arrays, dates, calendars, errors, findings and hashing."""
