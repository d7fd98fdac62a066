// Shared by the lesson and the game, which list this file under `scripts`.

fn praise(score, most) {
    if score >= most {
        "Perfect!"
    } else if score * 2 >= most {
        "Well done!"
    } else {
        "Keep at it!"
    }
}
