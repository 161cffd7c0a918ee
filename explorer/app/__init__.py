"""The page. Gestures change the state; the state holds a `Problem`; views draw what the core says."""
