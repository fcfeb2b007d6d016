// Puts an entry at the place of its ticket, once the scan has found where each bucket starts.

#read starts
#write order

fn redeem_ticket(ticket: vec2u, entry: vec2u) {
    if ticket.x != NONE {
        set_order(starts(ticket.x) + ticket.y, entry);
    }
}
