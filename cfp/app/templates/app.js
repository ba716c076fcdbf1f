// The server holds all state and draws every screen. This sends what the user does, and shows the answer.
"use strict";

{% include "script/requests.js" %}

{% include "script/showing.js" %}

{% include "script/controls.js" %}

{% include "script/dragging.js" %}

history.replaceState(screen().dataset.step, "");
loadPictures();
refresh();
