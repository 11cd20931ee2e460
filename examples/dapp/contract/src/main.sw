contract;

use std::string::String;

/// Someone wrote in the guestbook.
struct Signed {
    author: Identity,
    message: String,
}

abi Guestbook {
    fn sign(message: String);
}

impl Guestbook for Contract {
    fn sign(message: String) {
        log(Signed {
            author: msg_sender().unwrap(),
            message,
        });
    }
}
