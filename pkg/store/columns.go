package store

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"time"
)

// asJSON reads and writes a Go value as a text column.
type asJSON struct{ value any }

func (j asJSON) Value() (driver.Value, error) {
	data, err := json.Marshal(j.value)
	return string(data), err
}

func (j asJSON) Scan(column any) error {
	var text sql.NullString
	if err := text.Scan(column); err != nil {
		return err
	}
	return json.Unmarshal([]byte(text.String), j.value)
}

// milliseconds reads a time from a column of Unix milliseconds.
type milliseconds struct{ time *time.Time }

func (m milliseconds) Scan(column any) error {
	var count sql.NullInt64
	err := count.Scan(column)
	if count.Valid {
		*m.time = time.UnixMilli(count.Int64).UTC()
	}
	return err
}
