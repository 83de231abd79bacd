"""The debugger in a web page. `site` builds the page, and `worker.js` runs `page.py` there, under Pyodide."""
