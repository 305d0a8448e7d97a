package manifest

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spacekeeper/spacekeeper/access/fault"
)

var (
	dateThenClock = regexp.MustCompile(`^(.*?),?(?:T| )(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?) ?([AP]M)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$`)
	yearLast      = regexp.MustCompile(`^(\d{1,2})[/.-](\d{1,2})[/.-](\d{4})$`)
	dayNumber     = regexp.MustCompile(`^\d{5}([.,]\d+)?$`)
	dateLayouts   = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "20060102",
		"2 Jan 2006", "2 January 2006", "2-Jan-2006", "Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "January 2 2006",
	}
	clockLayouts = []string{"15:04:05", "15:04", "3:04:05PM", "3:04PM"}
	zoneLayouts  = []string{"Z07:00", "Z0700", "Z07"}
)

// optionalTime is nil for no text, and for a mistake, which goes to fail.
func optionalTime(what, text string, fail func(error)) *time.Time {
	if text == "" {
		return nil
	}
	t, err := parseTime(what, text)
	if err != nil {
		fail(err)
		return nil
	}
	return &t
}

// parseTime reads a time. With no zone it is in UTC, and a date alone is the start of that day.
func parseTime(what, text string) (time.Time, error) {
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return t, nil
	}
	date, clock, zone := strings.ToUpper(strings.Join(strings.Fields(text), " ")), "0:00", "Z"
	if parts := dateThenClock.FindStringSubmatch(date); parts != nil {
		date, clock = parts[1], parts[2]+parts[3]
		if strings.ContainsAny(parts[4], "+-") {
			zone = parts[4]
		}
	}
	if dayNumber.MatchString(date) {
		return time.Time{}, fault.New(fault.BadInput, "%s %s looks like a spreadsheet's day number; format the column as a date, such as 2030-01-31", what, fault.Quote(text))
	}
	if parts := yearLast.FindStringSubmatch(date); parts != nil {
		day, _ := strconv.Atoi(parts[1])
		month, _ := strconv.Atoi(parts[2])
		if day != month && min(day, month) > 0 && max(day, month) <= 12 {
			return time.Time{}, fault.New(fault.BadInput, "%s %s is ambiguous: write %s-%02d-%02d for %d %s, or %s-%02d-%02d for %d %s",
				what, fault.Quote(text), parts[3], month, day, day, time.Month(month), parts[3], day, month, month, time.Month(day))
		}
		date = fmt.Sprintf("%s-%d-%d", parts[3], min(day, month), max(day, month))
	}
	day, dayOK := parseAny(dateLayouts, date)
	hour, hourOK := parseAny(clockLayouts, clock)
	place, placeOK := parseAny(zoneLayouts, zone)
	if !dayOK || !hourOK || !placeOK {
		return time.Time{}, fault.New(fault.BadInput, "%s %s is not a date; write it as 2030-01-31 or 2030-01-31T09:00:00Z", what, fault.Quote(text))
	}
	_, offset := place.Zone()
	return time.Date(day.Year(), day.Month(), day.Day(), hour.Hour(), hour.Minute(), hour.Second(), hour.Nanosecond(), time.FixedZone("", offset)), nil
}

func parseAny(layouts []string, text string) (time.Time, bool) {
	for _, layout := range layouts {
		if t, err := time.ParseInLocation(layout, text, time.UTC); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}
