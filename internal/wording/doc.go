// Package wording writes numbers, progress and failures alike for messages, the terminal and pages.
package wording
