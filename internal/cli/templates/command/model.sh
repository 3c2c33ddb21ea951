#!/bin/sh
# A queue with one server. Replace it with your own program, in any language.
# Usage: sh model.sh SERVICE_RATE ARRIVAL_RATE CUSTOMERS SEED

# Numbers must have a decimal point, whatever the user's language.
export LC_ALL=C

exec awk -v service_rate="$1" -v arrival_rate="$2" -v customers="$3" -v seed="$4" '
function exponential(rate,    u) {
    do u = rand(); while (u == 0)
    return -log(u) / rate
}

BEGIN {
    # Take every random number from the seed, so that a replication can be repeated.
    srand(seed)
    for (i = 0; i < customers; i++) {
        arrival += exponential(arrival_rate)
        service = exponential(service_rate)
        begins = arrival > free_at ? arrival : free_at
        waited += begins - arrival
        busy += service
        free_at = begins + service
    }
    # The last line holds the outputs: the targets in order, then the observed ones.
    printf "%.17g %.17g\n", waited / customers, busy / free_at
}'
