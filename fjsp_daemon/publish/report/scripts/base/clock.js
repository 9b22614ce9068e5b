// Spells ticks as the shop reads them. The browser's own time zone plays no part.
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const UNITS = { second: { sign: "s", seconds: 1 }, minute: { sign: "min", seconds: 60 }, hour: { sign: "h", seconds: 3600 } };
const DAY = 86400;

class Clock {
  constructor({ timezone, unit, ticksPerUnit, offsets }, now) {
    Object.assign(this, { timezone, unit, ticksPerUnit, offsets, now, dated: timezone !== null });
    this.ticksPerHour = (3600 / UNITS[unit].seconds) * ticksPerUnit;
    this.year = this.dated ? this.wall(now).getUTCFullYear() : null;
  }

  offset(tick) {
    return (this.offsets.findLast(([from]) => from <= tick) ?? this.offsets[0])[1];
  }

  // A Date whose UTC fields read as the shop's wall clock.
  wall(tick) {
    return new Date((tick + this.offset(tick)) * 1000);
  }

  // The ticks at which the wall clock shows these seconds: none or two around a clock change.
  ticksAt(wallSeconds) {
    const offsets = new Set([this.offset(wallSeconds - DAY), this.offset(wallSeconds + DAY)]);
    return [...offsets].map((offset) => wallSeconds - offset).filter((tick) => tick + this.offset(tick) === wallSeconds);
  }

  day(tick) {
    const wall = this.wall(tick);
    const year = wall.getUTCFullYear() === this.year ? "" : ` ${wall.getUTCFullYear()}`;
    return `${WEEKDAYS[wall.getUTCDay()]} ${wall.getUTCDate()} ${MONTHS[wall.getUTCMonth()]}${year}`;
  }

  time(tick) {
    const wall = this.wall(tick);
    const fields = [wall.getUTCHours(), wall.getUTCMinutes()];
    if (this.unit === "second") fields.push(wall.getUTCSeconds());
    const text = fields.map((field) => String(field).padStart(2, "0")).join(":");
    const offset = this.offset(tick);
    const repeated = this.ticksAt(tick + offset).length > 1;
    return repeated ? `${text} (UTC${offset < 0 ? "−" : "+"}${Math.abs(offset) / 3600})` : text;
  }

  // The day is left out if it is that of `beside`.
  instant(tick, beside = null) {
    if (!this.dated) return String(tick / this.ticksPerUnit);
    const sameDay = beside !== null && this.day(beside) === this.day(tick);
    return sameDay ? this.time(tick) : `${this.day(tick)} ${this.time(tick)}`;
  }

  // Within six days of now, the weekday is enough.
  near(tick, now, beside = now) {
    const full = this.instant(tick, beside);
    return this.dated && Math.abs(tick - now) < 6 * DAY ? full.replace(/ \d+ \w+( \d{4})? /, " ") : full;
  }

  // A due date given as a bare day is the end of that day, and should read as that day.
  deadline(tick) {
    return this.dated && (tick + this.offset(tick)) % DAY === 0 ? `${this.day(tick - 1)} 24:00` : this.instant(tick);
  }

  span(start, end) {
    return `${this.instant(start)} – ${this.instant(end, start)}`;
  }

  // Without days, which would be read as 24 hours.
  openLength(ticks) {
    if (!this.dated || ticks < 3600) return this.length(ticks);
    const minutes = Math.round(ticks / 60);
    return `${numberText(Math.floor(minutes / 60))} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
  }

  length(ticks) {
    if (!this.dated) return `${numberText(ticks / this.ticksPerUnit)} ${UNITS[this.unit].sign}`;
    const seconds = Math.round(ticks);
    const parts = [[seconds / DAY, "d"], [(seconds % DAY) / 3600, "h"], [(seconds % 3600) / 60, "min"], [seconds % 60, "s"]];
    const first = parts.findIndex(([number]) => number >= 1);
    if (first < 0) return "0 min";
    const shown = parts.slice(first, first + 2).filter(([number]) => number >= 1);
    return shown.map(([number, sign]) => `${Math.floor(number)} ${sign}`).join(" ");
  }
}
